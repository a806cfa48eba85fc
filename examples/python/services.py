"""Print the address of each service in a configuration: services.py FILE"""

import sys

import wcl

try:
    config = wcl.load(sys.argv[1], variables={"env": "prod"})
except (OSError, wcl.WclError) as error:
    sys.exit(str(error))

for name, service in config["service"].items():
    print(f"{name} {service['host']}:{service['port']}")

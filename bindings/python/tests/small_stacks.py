"""Use the deepest values on threads of many sizes, and print the sizes in KiB on which nothing was refused."""

import threading

import wcl

BLOCKS = "n a {\n" * 195 + "v = 1" + "}" * 195
MAPS = "a = " + "{ k = " * 195 + "1" + "}" * 195
CHAIN = "".join(f"v{i} = v{i + 1}\n" for i in range(195)) + "v195 = 0"
SLOW = "let r = range(0, 9000)  a = count(r, b => count(r, c => b > c) > 0)"
DEEP = wcl.loads(MAPS)["a"]
USES = [
    lambda: wcl.loads("a = f()", functions={"f": lambda arguments: len(arguments)}),
    lambda: wcl.parse(SLOW, timeout_ms=30),
    lambda: wcl.parse(BLOCKS).values,
    lambda: wcl.parse(BLOCKS).blocks(),
    lambda: wcl.parse(BLOCKS).query("n"),
    lambda: wcl.parse(BLOCKS).to_json(),
    lambda: wcl.parse(BLOCKS).to_yaml(),
    lambda: wcl.parse(BLOCKS).to_toml(),
    lambda: wcl.format(BLOCKS),
    lambda: wcl.parse(MAPS).evaluate("a"),
    lambda: wcl.parse(MAPS).explain("a"),
    lambda: wcl.parse(CHAIN).explain("v0"),
    lambda: wcl.loads("a = deep", variables={"deep": DEEP}),
    lambda: wcl.loads(MAPS + "\nb = echo(a)", functions={"echo": lambda arguments: arguments[0]}),
]


def use_all(size):
    assert wcl.loads("a = [0]") == {"a": [0]}
    refusals = []
    for use in USES:
        try:
            use()
        except (RecursionError, wcl.WclError) as error:
            refusals.append(str(error))
    assert all("stack" in refusal.lower() for refusal in refusals), refusals
    if not refusals:
        print(size)


for size in [*range(32, 256, 8), 256, 512]:
    try:
        threading.stack_size(size * 1024)
    except ValueError:  # The smallest size depends on the version of Python.
        continue
    thread = threading.Thread(target=use_all, args=(size,))
    thread.start()
    thread.join()

# The shop's front end.

apiVersion: apps/v1
kind: Deployment
metadata:
  name: storefront
  labels: &labels
    app.kubernetes.io/name: storefront
    tier: web # read by the network policy
spec:
  replicas: 3 # two for load, one spare
  selector:
    matchLabels: *labels
  template:
    metadata:
      labels: *labels
      annotations:
        prometheus.io/port: "9090" # must be a string
    spec:
      containers:
        # The application itself
        - name: server
          image: registry.example/storefront:1.10
          command:
            - sh
            - -c
            - |
              # not a comment of the manifest
              echo "starting in ${REGION}"
              exec server
          ports:
            - containerPort: 8080 # http
          resources:
            limits: { cpu: 500m, memory: 256Mi }
---
# Its settings
apiVersion: v1
kind: ConfigMap
metadata:
  name: storefront
data:
  colour: '#1e90ff' # it's blue
  nginx.conf: | # mounted read-only
    server {
    	listen 8080; # plain http
    }
  # shown on every page
  banner: >-
    Grüße from
    shop #1
---

// What examples/kubernetes/{schema,template}.wcl do. Jsonnet has no patterns, so it checks less.
function(cluster, described)
  local defaults = {
    user: 1000, cpu: '100m', memory: '128Mi', env: {}, secrets: {}, uses: [], args: [], replicas: 1,
    port: null, health: null, route: null, max_replicas: null, disk: null, schedule: null,
    assert std.isString(self.image) && self.user >= 1 && self.replicas >= 1,
    assert self.port == null || (self.port >= 0 && self.port <= 65535),
  };
  local byId = { [id]: defaults + described[id] + { id: id } for id in std.objectFields(described) };
  local services = std.objectValues(byId);
  local public = [s for s in services if s.route != null];

  local labelsOf(s) = { 'app.kubernetes.io/name': s.id };
  local header(api, kind, name) = { apiVersion: api, kind: kind, metadata: { name: name, namespace: cluster.namespace } };
  local when(condition, element) = if condition then [element] else [];

  local container(s) = {
    local probe = if s.health == null then { tcpSocket: { port: s.port } } else { httpGet: { path: s.health, port: s.port } },
    name: 'main',
    image: s.image,
    args: s.args,
    env: [
      { name: std.asciiUpper(std.strReplace(id, '-', '_')) + '_ADDRESS', value: id + ':' + byId[id].port }
      for id in s.uses
    ],
    envFrom: when(s.env != {}, { configMapRef: { name: s.id } }) + when(s.secrets != {}, { secretRef: { name: s.id } }),
    resources: { requests: { cpu: s.cpu, memory: s.memory }, limits: { memory: s.memory } },
    securityContext: { allowPrivilegeEscalation: false, capabilities: { drop: ['ALL'] } },
    [if s.port != null then 'ports']: [{ containerPort: s.port }],
    [if s.port != null then 'readinessProbe']: probe,
    [if s.port != null then 'livenessProbe']: probe { initialDelaySeconds: 30 },
    [if s.disk != null then 'volumeMounts']: [{ name: 'disk', mountPath: s.disk.path }],
  };

  local pod(s) = {
    metadata: { labels: labelsOf(s), annotations: { 'checksum/config': std.sha256(std.manifestJsonMinified(s.env)) } },
    spec: {
      [if s.schedule != null then 'restartPolicy']: 'OnFailure',
      securityContext: {
        runAsNonRoot: true, runAsUser: s.user, fsGroup: s.user, seccompProfile: { type: 'RuntimeDefault' },
      },
      containers: [container(s)],
    },
  };

  local job(s) = header('batch/v1', 'CronJob', s.id) {
    spec: { schedule: s.schedule, concurrencyPolicy: 'Forbid', jobTemplate: { spec: { template: pod(s) } } },
  };

  local server(s) = header('apps/v1', if s.disk == null then 'Deployment' else 'StatefulSet', s.id) {
    spec: {
      [if s.max_replicas == null then 'replicas']: s.replicas,
      selector: { matchLabels: labelsOf(s) },
      template: pod(s),
      [if s.disk != null then 'serviceName']: s.id,
      [if s.disk != null then 'volumeClaimTemplates']: [{
        metadata: { name: 'disk' },
        spec: { accessModes: ['ReadWriteOnce'], resources: { requests: { storage: s.disk.size } } },
      }],
    },
  };

  local manifestsOf(s) =
    local workload = if s.schedule != null then job(s) else server(s);
    when(s.env != {}, header('v1', 'ConfigMap', s.id) { data: s.env })
    + when(s.secrets != {}, header('v1', 'Secret', s.id) {
      data: { [key]: std.base64(s.secrets[key]) for key in std.objectFields(s.secrets) },
    })
    + when(s.port != null, header('v1', 'Service', s.id) { spec: { selector: labelsOf(s), ports: [{ port: s.port }] } })
    + [workload]
    + when(s.max_replicas != null, header('autoscaling/v2', 'HorizontalPodAutoscaler', s.id) {
      spec: {
        scaleTargetRef: { apiVersion: 'apps/v1', kind: workload.kind, name: s.id },
        minReplicas: s.replicas,
        maxReplicas: s.max_replicas,
      },
    });

  local namespace = {
    apiVersion: 'v1',
    kind: 'Namespace',
    metadata: {
      name: cluster.namespace,
      labels: { ['pod-security.kubernetes.io/' + mode]: 'restricted' for mode in ['enforce', 'warn'] },
    },
  };

  local paths = [
    { path: s.route, pathType: 'Prefix', backend: { service: { name: s.id, port: { number: s.port } } } }
    for s in public
  ];
  local ingress = header('networking.k8s.io/v1', 'Ingress', 'public') {
    spec: {
      tls: [{ hosts: [cluster.domain], secretName: 'public-tls' }],
      rules: [{ host: cluster.domain, http: { paths: paths } }],
    },
  };

  assert std.all([s.port != null for s in public + [byId[id] for s in services for id in s.uses]]);
  [namespace] + [manifest for s in services for manifest in manifestsOf(s)] + [ingress]

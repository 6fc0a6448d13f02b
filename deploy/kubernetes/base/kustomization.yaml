apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - redis.yaml
  - orchestrator.yaml
  - worker.yaml
  - board.yaml
  - flower.yaml
labels:
  - pairs:
      app.kubernetes.io/name: goldenhour
    includeSelectors: true
configMapGenerator:
  - name: goldenhour
    literals:
      - GOLDENHOUR_URL=redis://goldenhour-redis:6379/0
      - GOLDENHOUR_HTTP=0.0.0.0:9464
      - GOLDENHOUR_WAIT=120
patches:
  - path: common.yaml
    target:
      kind: Deployment

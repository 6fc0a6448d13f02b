apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: goldenhour-worker
spec:
  scaleTargetRef:
    name: goldenhour-worker
  minReplicaCount: 1 # a job must never wait for a pod to start
  maxReplicaCount: 32
  advanced:
    horizontalPodAutoscalerConfig:
      behavior:
        scaleDown:
          stabilizationWindowSeconds: 600
  triggers:
    - type: redis
      metadata:
        address: goldenhour-redis.goldenhour.svc:6379
        listName: "goldenhour:tasks"
        listLength: "2" # what one pod runs at once
      authenticationRef: {name: goldenhour-redis}
    - type: redis
      metadata:
        address: goldenhour-redis.goldenhour.svc:6379
        listName: "goldenhour:tasks:new"
        listLength: "2"
      authenticationRef: {name: goldenhour-redis}
    - type: redis
      metadata:
        address: goldenhour-redis.goldenhour.svc:6379
        listName: "goldenhour:tasks:live"
        listLength: "2"
      authenticationRef: {name: goldenhour-redis}
    # A job queues little more than the workers can take, so busy pods count as well.
    - type: cpu
      metricType: Utilization
      metadata:
        value: "70"
---
apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata:
  name: goldenhour-redis
spec:
  secretTargetRef:
    - {parameter: password, name: goldenhour, key: GOLDENHOUR_PASSWORD}

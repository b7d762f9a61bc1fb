apiVersion: apps/v1
kind: Deployment
metadata:
  name: halflife
  namespace: halflife-system
spec:
  # One leads and the other stands by.
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/name: halflife
  template:
    metadata:
      labels:
        app.kubernetes.io/name: halflife
    spec:
      serviceAccountName: halflife
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: halflife
          # A placeholder: no image is published. Name your own, with the entrypoint
          # `java @jvm.options -jar halflife.jar`.
          image: halflife:0.1.0
          args: [run, "--listen=:8080", --leader-elect]
          ports:
            - name: http
              containerPort: 8080
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            timeoutSeconds: 5
          # No CPU limit: making keys comes in bursts, and throttling it would delay renewals.
          resources:
            requests: {cpu: 100m, memory: 256Mi}
            limits: {memory: 512Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]

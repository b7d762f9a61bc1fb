# A JVM service that gets a keystore and a trust store, and is restarted whenever they change.
apiVersion: halflife.dev/v1
kind: Certificate
metadata:
  name: orders
spec:
  secretName: orders-tls
  issuerRef: {name: vault}
  dnsNames: [orders.shop.example.test]
  privateKey: {algorithm: ECDSA}
  keystores:
    pkcs12:
      create: true
      passwordSecretRef: {name: orders-keystore, key: password}
    jks: # Only for programs that cannot read PKCS#12.
      create: true
      passwordSecretRef: {name: orders-keystore, key: password}
  rolloutRestartTargets:
    - {kind: Deployment, name: orders}
---
apiVersion: v1
kind: Secret
metadata:
  name: orders-keystore
stringData:
  password: changeit
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: orders
spec:
  selector:
    matchLabels: {app: orders}
  template:
    metadata:
      labels: {app: orders}
    spec:
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: orders
          image: orders:1.0 # Yours.
          env:
            - name: STORE_PASSWORD
              valueFrom:
                secretKeyRef: {name: orders-keystore, key: password}
          command:
            - java
            - -Djavax.net.ssl.keyStore=/tls/keystore.p12
            - -Djavax.net.ssl.keyStorePassword=$(STORE_PASSWORD)
            - -Djavax.net.ssl.trustStore=/tls/truststore.p12
            - -Djavax.net.ssl.trustStorePassword=$(STORE_PASSWORD)
            - -jar
            - orders.jar
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tls, mountPath: /tls, readOnly: true}
      volumes:
        - name: tls
          secret: {secretName: orders-tls}
---
apiVersion: v1
kind: Service
metadata:
  name: orders
spec:
  selector: {app: orders}
  ports:
    - port: 8443

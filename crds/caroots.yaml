# Generated from the Java types by hack/generate.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: caroots.halflife.dev
spec:
  group: halflife.dev
  names:
    kind: CARoot
    categories:
    - halflife
    plural: caroots
    shortNames:
    - hlca
    singular: caroot
  scope: Cluster
  versions:
  - additionalPrinterColumns:
    - jsonPath: ".status.conditions[?(@.type==\"Ready\")].status"
      name: Ready
      priority: 0
      type: string
    - jsonPath: ".status.conditions[?(@.type==\"Ready\")].reason"
      name: Reason
      priority: 0
      type: string
    - jsonPath: .status.phase
      name: Phase
      priority: 0
      type: string
    - jsonPath: .status.progress
      name: Progress
      priority: 0
      type: string
    - jsonPath: .status.ca.notAfter
      name: Expires
      priority: 0
      type: string
    - jsonPath: .spec.mount
      name: Mount
      priority: 1
      type: string
    - jsonPath: ".status.conditions[?(@.type==\"Ready\")].message"
      name: Message
      priority: 1
      type: string
    - jsonPath: .metadata.creationTimestamp
      name: Age
      priority: 0
      type: date
    name: v1
    schema:
      openAPIV3Schema:
        description: "One CA on one Vault PKI mount: made, published and rotated, or only observed."
        properties:
          spec:
            description: What is wanted. halflife never writes here.
            properties:
              authRoles:
                description: Login roles to keep on auth methods that already exist.
                items:
                  properties:
                    mountPath:
                      description: "Where the auth method is mounted. Default: /v1/auth/kubernetes."
                      pattern: "^$|^/?[-_A-Za-z0-9][-_.A-Za-z0-9]*(/[-_A-Za-z0-9][-_.A-Za-z0-9]*)*/?$"
                      type: string
                    name:
                      description: The role's name.
                      pattern: "^[-_A-Za-z0-9][-_.A-Za-z0-9]{0,127}$"
                      type: string
                    parameters:
                      description: "The role's parameters, under Vault's own names."
                      x-kubernetes-preserve-unknown-fields: true
                  required:
                  - name
                  type: object
                maxItems: 100
                type: array
              ca:
                description: The CA to make and keep. Without it the mount is only read. A change takes effect at the next rotation.
                properties:
                  commonName:
                    description: The CA's common name.
                    maxLength: 64
                    type: string
                  duration:
                    description: "Its lifetime. Default: 3650d for a root and 365d for an intermediate, which never outlives its signer."
                    maxLength: 64
                    type: string
                    x-kubernetes-validations:
                    - message: "must be a duration in the units s, m, h and d, such as 90s, 1h30m or 365d"
                      rule: "self.matches('^(([0-9]+([.][0-9]*)?|[.][0-9]+)(ns|us|µs|ms|s|m|h|d))+$')"
                    - message: must be at least 10s
                      rule: "!self.matches('^(([0-9]+([.][0-9]*)?|[.][0-9]+)(ns|us|µs|ms|s|m|h|d))+$') || self.contains('d') || duration(self) >= duration('10s')"
                  importFrom:
                    description: "Take an existing CA and its key from a Secret, instead of making one."
                    properties:
                      passwordSecretRef:
                        description: The password of an encrypted key or a PKCS#12 file. The usual key is password.
                        properties:
                          key:
                            description: "The key in the Secret's data, if it is not the usual one."
                            type: string
                          name:
                            description: The Secret's name. Cluster-scoped kinds read it from the system namespace.
                            maxLength: 253
                            pattern: "^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$"
                            type: string
                        required:
                        - name
                        type: object
                      secretRef:
                        description: "A Secret in the system namespace with the CA's certificate, key and chain as PEM, DER or PKCS#12. Without key, all of its keys are read."
                        properties:
                          key:
                            description: "The key in the Secret's data, if it is not the usual one."
                            type: string
                          name:
                            description: The Secret's name. Cluster-scoped kinds read it from the system namespace.
                            maxLength: 253
                            pattern: "^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$"
                            type: string
                        required:
                        - name
                        type: object
                    required:
                    - secretRef
                    type: object
                  keyBackup:
                    description: Store each key in Vault's KV engine before it is used. Without this the key is made in Vault and never leaves it.
                    properties:
                      path:
                        description: "A folder in a KV engine of version 1 or 2, starting with the mount: kv/ca-keys. Each key gets an entry of its own there."
                        maxLength: 256
                        pattern: "^/?[-_A-Za-z0-9][-_.A-Za-z0-9]*(/[-_A-Za-z0-9][-_.A-Za-z0-9]*)*/?$"
                        type: string
                    required:
                    - path
                    type: object
                  maxPathLength:
                    description: "How many CAs may stand below it. Default: -1, no limit of its own."
                    maximum: 20.0
                    minimum: -1.0
                    type: integer
                  permittedDnsDomains:
                    description: "If set, it can sign only for these DNS domains."
                    items:
                      type: string
                    maxItems: 100
                    type: array
                  privateKey:
                    description: "Its key. Default: ECDSA P-256."
                    properties:
                      algorithm:
                        description: "ECDSA (the default), RSA or Ed25519."
                        enum:
                        - ECDSA
                        - Ed25519
                        - RSA
                        type: string
                      size:
                        description: "Bits. Default: 256 for ECDSA, 2048 for RSA."
                        type: integer
                    type: object
                    x-kubernetes-validations:
                    - message: "size must be 256, 384 or 521 for ECDSA, or 2048, 3072, 4096 or 8192 for RSA"
                      rule: "!has(self.size) || (has(self.algorithm) && self.algorithm == 'RSA' ? self.size in [2048, 3072, 4096, 8192] : self.size in [256, 384, 521])"
                  signedBy:
                    description: "Who signs it. Left out, it is a self-signed root."
                    properties:
                      caRootRef:
                        description: "Another CARoot, which may be on another Vault. Its login does the signing."
                        properties:
                          name:
                            description: The CARoot's name.
                            maxLength: 253
                            pattern: "^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$"
                            type: string
                        required:
                        - name
                        type: object
                      offline:
                        description: A CA that halflife cannot reach. The request appears in status.pendingRequest.
                        properties:
                          certificate:
                            description: "The signed certificate and every CA above it, in any order, as PEM or base64."
                            maxLength: 262144
                            type: string
                        type: object
                    type: object
                    x-kubernetes-validations:
                    - message: set exactly one of caRootRef and offline
                      rule: has(self.caRootRef) != has(self.offline)
                  subject:
                    description: The rest of its subject.
                    properties:
                      countries:
                        description: Two-letter country codes (C).
                        items:
                          type: string
                        type: array
                      localities:
                        description: Cities (L).
                        items:
                          type: string
                        type: array
                      organizationalUnits:
                        description: Organizational units (OU).
                        items:
                          type: string
                        type: array
                      organizations:
                        description: Organizations (O).
                        items:
                          type: string
                        type: array
                      postalCodes:
                        description: Postal codes.
                        items:
                          type: string
                        type: array
                      provinces:
                        description: States or provinces (ST).
                        items:
                          type: string
                        type: array
                      serialNumber:
                        description: "The subject's serial number, which is not the certificate's."
                        type: string
                      streetAddresses:
                        description: Street addresses.
                        items:
                          type: string
                        type: array
                    type: object
                type: object
                x-kubernetes-validations:
                - message: "commonName is required, unless importFrom is set"
                  rule: has(self.importFrom) || (has(self.commonName) && self.commonName != '')
                - message: importFrom excludes signedBy and keyBackup
                  rule: '!has(self.importFrom) || (!has(self.signedBy) && !has(self.keyBackup))'
              crl:
                description: How Vault builds the CRL. What is left out stays as it is.
                properties:
                  autoRebuild:
                    description: "Rebuild the CRL before it expires, instead of at each revocation."
                    type: boolean
                  autoRebuildGracePeriod:
                    description: How long before its expiry it is rebuilt.
                    maxLength: 64
                    type: string
                    x-kubernetes-validations:
                    - message: "must be a duration in the units s, m, h and d, such as 90s, 1h30m or 365d"
                      rule: "self.matches('^(([0-9]+([.][0-9]*)?|[.][0-9]+)(ns|us|µs|ms|s|m|h|d))+$')"
                  deltaRebuildInterval:
                    description: How often the delta CRL is rebuilt.
                    maxLength: 64
                    type: string
                    x-kubernetes-validations:
                    - message: "must be a duration in the units s, m, h and d, such as 90s, 1h30m or 365d"
                      rule: "self.matches('^(([0-9]+([.][0-9]*)?|[.][0-9]+)(ns|us|µs|ms|s|m|h|d))+$')"
                  enableDelta:
                    description: Also build delta CRLs. Needs autoRebuild.
                    type: boolean
                  expiry:
                    description: How long a CRL is valid.
                    maxLength: 64
                    type: string
                    x-kubernetes-validations:
                    - message: "must be a duration in the units s, m, h and d, such as 90s, 1h30m or 365d"
                      rule: "self.matches('^(([0-9]+([.][0-9]*)?|[.][0-9]+)(ns|us|µs|ms|s|m|h|d))+$')"
                type: object
              mount:
                description: The path of the PKI mount.
                maxLength: 256
                pattern: "^/?[-_A-Za-z0-9][-_.A-Za-z0-9]*(/[-_A-Za-z0-9][-_.A-Za-z0-9]*)*/?$"
                type: string
                x-kubernetes-validations:
                - message: "cannot be changed: another mount is another CA, so make another CARoot"
                  rule: self == oldSelf
              policies:
                description: ACL policies to keep in Vault.
                items:
                  properties:
                    name:
                      description: The policy's name.
                      pattern: "^[-_A-Za-z0-9][-_.A-Za-z0-9]{0,127}$"
                      type: string
                    rules:
                      description: "The policy, in HCL."
                      maxLength: 65536
                      minLength: 1
                      type: string
                  required:
                  - name
                  - rules
                  type: object
                maxItems: 100
                type: array
              roles:
                description: Signing roles to keep on the mount.
                items:
                  properties:
                    name:
                      description: The role's name.
                      pattern: "^[-_A-Za-z0-9][-_.A-Za-z0-9]{0,127}$"
                      type: string
                    parameters:
                      description: "The role's parameters, under Vault's own names. The others get Vault's defaults."
                      x-kubernetes-preserve-unknown-fields: true
                  required:
                  - name
                  type: object
                maxItems: 100
                type: array
              rotation:
                description: When and how fast the CA is replaced.
                properties:
                  automatic:
                    description: "Rotate at half of the CA's life. Default: true for an intermediate under a caRootRef, false otherwise."
                    type: boolean
                  hold:
                    description: Stay in the current phase.
                    type: boolean
                  ignoreNamespaces:
                    description: "Do not wait for anything in these namespaces, here or in any CARoot below."
                    items:
                      type: string
                    maxItems: 1000
                    type: array
                  revision:
                    description: "Raise it to rotate. Default: 0."
                    maximum: 1.0E9
                    minimum: 0.0
                    type: integer
                  trustDelay:
                    description: "How long workloads get to load a new bundle, and later their new certificates. Default: 24h, or 1m for a CARoot that only observes."
                    maxLength: 64
                    type: string
                    x-kubernetes-validations:
                    - message: "must be a duration in the units s, m, h and d, such as 90s, 1h30m or 365d"
                      rule: "self.matches('^(([0-9]+([.][0-9]*)?|[.][0-9]+)(ns|us|µs|ms|s|m|h|d))+$')"
                type: object
              tidy:
                description: "How Vault clears out expired certificates. On by default, since short lifetimes fill its store."
                properties:
                  enabled:
                    description: "Whether Vault tidies by itself. Default: true."
                    type: boolean
                  interval:
                    description: "How often. Default: 1h."
                    maxLength: 64
                    type: string
                    x-kubernetes-validations:
                    - message: "must be a duration in the units s, m, h and d, such as 90s, 1h30m or 365d"
                      rule: "self.matches('^(([0-9]+([.][0-9]*)?|[.][0-9]+)(ns|us|µs|ms|s|m|h|d))+$')"
                  safetyBuffer:
                    description: "How long a certificate is kept after it has expired. Default: 1h."
                    maxLength: 64
                    type: string
                    x-kubernetes-validations:
                    - message: "must be a duration in the units s, m, h and d, such as 90s, 1h30m or 365d"
                      rule: "self.matches('^(([0-9]+([.][0-9]*)?|[.][0-9]+)(ns|us|µs|ms|s|m|h|d))+$')"
                type: object
              trust:
                description: "What the bundle of roots holds, and where it goes."
                properties:
                  additionalRoots:
                    description: "More roots for the bundle, as PEM: the CA that you are moving away from, or a root that the mount does not know."
                    maxLength: 524288
                    type: string
                  clusterTrustBundleName:
                    description: "A ClusterTrustBundle to keep, where the cluster serves that kind."
                    maxLength: 253
                    pattern: "^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$"
                    type: string
                  configMapName:
                    description: "A ConfigMap to keep in each selected namespace, with the bundle as ca.crt."
                    maxLength: 253
                    pattern: "^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$"
                    type: string
                  crl:
                    description: "Also put this CA's CRLs into the ConfigMap as ca.crl, in PEM."
                    type: boolean
                  distrust:
                    description: "SHA-256 fingerprints of roots to drop from the bundle at once, here and in every CARoot below."
                    items:
                      pattern: "^([0-9A-Fa-f]{2}:?){31}[0-9A-Fa-f]{2}$"
                      type: string
                    maxItems: 100
                    type: array
                  jks:
                    description: Also put the bundle into the ConfigMap as truststore.jks.
                    properties:
                      create:
                        description: Whether to write it.
                        type: boolean
                      password:
                        description: "Its password, which guards nothing secret. Default: changeit."
                        maxLength: 256
                        minLength: 1
                        type: string
                    required:
                    - create
                    type: object
                  namespaceSelector:
                    description: "The namespaces that get the ConfigMap. Left out or empty: all of them."
                    properties:
                      matchExpressions:
                        description: Requirements that must all hold.
                        items:
                          properties:
                            key:
                              description: The label's key.
                              type: string
                            operator:
                              description: "In, NotIn, Exists or DoesNotExist."
                              enum:
                              - DoesNotExist
                              - Exists
                              - In
                              - NotIn
                              type: string
                            values:
                              description: "The values, for In and NotIn."
                              items:
                                type: string
                              type: array
                          required:
                          - key
                          - operator
                          type: object
                          x-kubernetes-validations:
                          - message: "values must be set for In and NotIn, and only for them"
                            rule: "(self.operator in ['In', 'NotIn']) == (has(self.values) && size(self.values) > 0)"
                        maxItems: 64
                        type: array
                      matchLabels:
                        additionalProperties:
                          type: string
                        description: "Labels that must all be there, with these values."
                        type: object
                    type: object
                  pkcs12:
                    description: Also put the bundle into the ConfigMap as truststore.p12.
                    properties:
                      create:
                        description: Whether to write it.
                        type: boolean
                      password:
                        description: "Its password, which guards nothing secret. Default: changeit."
                        maxLength: 256
                        minLength: 1
                        type: string
                    required:
                    - create
                    type: object
                type: object
              urls:
                description: Addresses to write into the certificates that this CA signs.
                properties:
                  crlDistributionPoints:
                    description: Where its CRL can be fetched.
                    items:
                      pattern: "^[A-Za-z][-+.A-Za-z0-9]*:[!-~]+$"
                      type: string
                    type: array
                  enableTemplating:
                    description: "Let Vault fill in {{issuer_id}}, so that each generation of the CA has addresses of its own."
                    type: boolean
                  issuingCertificates:
                    description: Where this CA's certificate can be fetched (AIA).
                    items:
                      type: string
                    type: array
                  ocspServers:
                    description: Its OCSP responders.
                    items:
                      pattern: "^[A-Za-z][-+.A-Za-z0-9]*:[!-~]+$"
                      type: string
                    type: array
                type: object
              vault:
                description: The Vault that holds the CA.
                properties:
                  auth:
                    description: How to log in. Set exactly one method. Only a CARoot that observes can do without.
                    properties:
                      agent:
                        description: "Send no token, because the server is a Vault Agent or Proxy that adds one. Cluster-scoped kinds only."
                        type: object
                      appRole:
                        description: Log in with a role ID and a secret ID.
                        properties:
                          path:
                            description: "Where the method is mounted. Default: approle."
                            pattern: "^$|^/?[-_A-Za-z0-9][-_.A-Za-z0-9]*(/[-_A-Za-z0-9][-_.A-Za-z0-9]*)*/?$"
                            type: string
                          roleId:
                            description: The role ID.
                            maxLength: 256
                            minLength: 1
                            type: string
                          secretRef:
                            description: A Secret with the secret ID. The usual key is secretId.
                            properties:
                              key:
                                description: "The key in the Secret's data, if it is not the usual one."
                                type: string
                              name:
                                description: The Secret's name. Cluster-scoped kinds read it from the system namespace.
                                maxLength: 253
                                pattern: "^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$"
                                type: string
                            required:
                            - name
                            type: object
                        required:
                        - roleId
                        - secretRef
                        type: object
                      clientCertificate:
                        description: Log in with a TLS client certificate.
                        properties:
                          mountPath:
                            description: "Where the method is mounted. Default: /v1/auth/cert."
                            pattern: "^$|^/?[-_A-Za-z0-9][-_.A-Za-z0-9]*(/[-_A-Za-z0-9][-_.A-Za-z0-9]*)*/?$"
                            type: string
                          name:
                            description: "The login role in Vault. Default: any that trusts the certificate."
                            maxLength: 256
                            type: string
                          secretName:
                            description: "A TLS Secret with the certificate and its key. Default: those of clientCertSecretRef and clientKeySecretRef."
                            maxLength: 253
                            type: string
                        type: object
                      kubernetes:
                        description: "Log in with a ServiceAccount's token, to Vault's Kubernetes or JWT method."
                        properties:
                          mountPath:
                            description: "Where the method is mounted. Default: /v1/auth/kubernetes."
                            pattern: "^$|^/?[-_A-Za-z0-9][-_.A-Za-z0-9]*(/[-_A-Za-z0-9][-_.A-Za-z0-9]*)*/?$"
                            type: string
                          role:
                            description: The login role in Vault.
                            maxLength: 256
                            minLength: 1
                            type: string
                          secretRef:
                            description: Use a JWT from a Secret. The usual key is token.
                            properties:
                              key:
                                description: "The key in the Secret's data, if it is not the usual one."
                                type: string
                              name:
                                description: The Secret's name. Cluster-scoped kinds read it from the system namespace.
                                maxLength: 253
                                pattern: "^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$"
                                type: string
                            required:
                            - name
                            type: object
                          serviceAccountRef:
                            description: Ask the API server for a 10-minute token of this ServiceAccount. Its namespace must grant that to halflife with a Role.
                            properties:
                              audiences:
                                description: "More audiences for the token, beside vault://<namespace>/<name> (vault://<name> for cluster-scoped kinds) and the server's URL."
                                items:
                                  type: string
                                type: array
                              name:
                                description: The ServiceAccount's name. Cluster-scoped kinds find it in the system namespace.
                                maxLength: 253
                                pattern: "^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$"
                                type: string
                            required:
                            - name
                            type: object
                        required:
                        - role
                        type: object
                        x-kubernetes-validations:
                        - message: set exactly one of serviceAccountRef and secretRef
                          rule: has(self.serviceAccountRef) != has(self.secretRef)
                      tokenFile:
                        description: Use the token that an agent keeps in a file. Cluster-scoped kinds only.
                        properties:
                          path:
                            description: "The file, inside the folder that the operator's --token-dir names."
                            maxLength: 512
                            minLength: 1
                            type: string
                        required:
                        - path
                        type: object
                      tokenSecretRef:
                        description: Use a Vault token from a Secret. The usual key is token.
                        properties:
                          key:
                            description: "The key in the Secret's data, if it is not the usual one."
                            type: string
                          name:
                            description: The Secret's name. Cluster-scoped kinds read it from the system namespace.
                            maxLength: 253
                            pattern: "^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$"
                            type: string
                        required:
                        - name
                        type: object
                    type: object
                    x-kubernetes-validations:
                    - message: "set exactly one of kubernetes, tokenSecretRef, appRole, clientCertificate, agent and tokenFile"
                      rule: "[has(self.kubernetes), has(self.tokenSecretRef), has(self.appRole), has(self.clientCertificate), has(self.agent), has(self.tokenFile)].exists_one(set, set)"
                  caBundle:
                    description: "The CAs that Vault's TLS certificate is checked against: PEM, in base64. Default: the JVM's trust store."
                    pattern: "^[A-Za-z0-9+/=\\s]*$"
                    type: string
                  caBundleSecretRef:
                    description: "A Secret with those CAs as PEM, in place of caBundle. The usual key is ca.crt."
                    properties:
                      key:
                        description: "The key in the Secret's data, if it is not the usual one."
                        type: string
                      name:
                        description: The Secret's name. Cluster-scoped kinds read it from the system namespace.
                        maxLength: 253
                        pattern: "^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$"
                        type: string
                    required:
                    - name
                    type: object
                  clientCertSecretRef:
                    description: "A Secret with a client certificate, for a Vault that demands mutual TLS. The usual key is tls.crt."
                    properties:
                      key:
                        description: "The key in the Secret's data, if it is not the usual one."
                        type: string
                      name:
                        description: The Secret's name. Cluster-scoped kinds read it from the system namespace.
                        maxLength: 253
                        pattern: "^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$"
                        type: string
                    required:
                    - name
                    type: object
                  clientKeySecretRef:
                    description: A Secret with the key of that certificate. The usual key is tls.key.
                    properties:
                      key:
                        description: "The key in the Secret's data, if it is not the usual one."
                        type: string
                      name:
                        description: The Secret's name. Cluster-scoped kinds read it from the system namespace.
                        maxLength: 253
                        pattern: "^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$"
                        type: string
                    required:
                    - name
                    type: object
                  namespace:
                    description: "The Vault namespace, for logins and all other calls."
                    maxLength: 256
                    pattern: "^$|^/?[-_A-Za-z0-9][-_.A-Za-z0-9]*(/[-_A-Za-z0-9][-_.A-Za-z0-9]*)*/?$"
                    type: string
                  server:
                    description: "Vault's address, such as https://vault.example.test:8200. It may have a path prefix."
                    maxLength: 512
                    pattern: "^https?://[^\\s/?#@]+(/[^\\s?#]*)?$"
                    type: string
                  serverName:
                    description: "The name that Vault's TLS certificate must have, if not the server's host."
                    maxLength: 253
                    type: string
                required:
                - server
                type: object
                x-kubernetes-validations:
                - message: "set caBundle or caBundleSecretRef, not both"
                  rule: '!has(self.caBundleSecretRef) || !has(self.caBundle) || self.caBundle == '''''
                - message: set clientCertSecretRef and clientKeySecretRef together
                  rule: has(self.clientCertSecretRef) == has(self.clientKeySecretRef)
            required:
            - mount
            - vault
            type: object
            x-kubernetes-validations:
            - message: "roles, policies, authRoles, urls, crl and tidy need ca: without it a CARoot only reads"
              rule: has(self.ca) || !(has(self.roles) || has(self.policies) || has(self.authRoles) || has(self.urls) || has(self.crl) || has(self.tidy))
            - message: ca needs vault.auth
              rule: '!has(self.ca) || has(self.vault.auth)'
          status:
            default:
              observedGeneration: -1
            description: What halflife last saw. It is rebuilt if it is lost.
            properties:
              applied:
                additionalProperties:
                  type: string
                description: "For each path in Vault that is kept, a digest of what was last found there. It shows drift in parameters that are not declared."
                type: object
              authorities:
                description: Every CA of the mount that still matters.
                items:
                  properties:
                    chain:
                      description: "Its certificate and those above it, as PEM."
                      type: string
                    fingerprint:
                      description: "The SHA-256 of its certificate, in hex."
                      type: string
                    id:
                      description: The issuer's ID in Vault.
                      type: string
                    lost:
                      description: "True if Vault no longer has it, as after a restore. Its root stays trusted until it is Retired."
                      type: boolean
                    name:
                      description: Its name in Vault.
                      type: string
                    notAfter:
                      description: When it expires.
                      format: date-time
                      type: string
                    state:
                      description: Current signs; Next is being published; Previous is being replaced; Standby is trusted but not ours to rotate; Retired is no longer trusted.
                      enum:
                      - Current
                      - Next
                      - Previous
                      - Retired
                      - Standby
                      type: string
                    subject:
                      description: Its subject.
                      type: string
                  required:
                  - chain
                  - fingerprint
                  - id
                  - notAfter
                  - state
                  - subject
                  type: object
                type: array
              blockers:
                description: The first few things that the phase waits for.
                items:
                  type: string
                type: array
              bundle:
                description: "The roots to trust, as PEM."
                type: string
              ca:
                description: The CA that signs.
                properties:
                  fingerprint:
                    description: "The SHA-256 of the CA's certificate, in hex."
                    type: string
                  notAfter:
                    description: When the CA expires.
                    format: date-time
                    type: string
                  subject:
                    description: The CA's subject.
                    type: string
                required:
                - fingerprint
                - notAfter
                - subject
                type: object
              conditions:
                description: "Ready: a CA signs, and Vault is as declared."
                items:
                  properties:
                    lastTransitionTime:
                      description: When the status last turned.
                      format: date-time
                      type: string
                    message:
                      description: "What is wrong, and what to do about it."
                      type: string
                    observedGeneration:
                      description: The generation of the spec that was judged.
                      type: integer
                    reason:
                      description: "Why, as one word from a fixed list."
                      type: string
                    status:
                      description: True or False.
                      type: string
                    type:
                      description: "Ready, or on a Certificate also RenewalFailing."
                      type: string
                  required:
                  - lastTransitionTime
                  - message
                  - reason
                  - status
                  - type
                  type: object
                type: array
              distrusted:
                description: The fingerprints that this CARoot or one above it distrusts.
                items:
                  type: string
                type: array
              observedGeneration:
                default: -1
                description: The generation of the spec that this status speaks of; -1 until it is first seen.
                type: integer
              pendingKey:
                description: The ID in Vault of the key behind pendingRequest.
                type: string
              pendingRequest:
                description: "A request that waits for the offline CA's signature, as PEM."
                type: string
              phase:
                description: "Stable, or the step of a rotation: Publishing, Reissuing or Retiring."
                enum:
                - Publishing
                - Reissuing
                - Retiring
                - Stable
                type: string
              progress:
                description: How far the phase has come.
                type: string
              progressCount:
                description: "The numbers in progress, if the phase counts something."
                properties:
                  done:
                    description: How many are done.
                    type: integer
                  total:
                    description: How many there are.
                    type: integer
                required:
                - done
                - total
                type: object
              reissue:
                description: The span over which certificates from an earlier CA are replaced.
                properties:
                  from:
                    description: The start.
                    format: date-time
                    type: string
                  until:
                    description: The end.
                    format: date-time
                    type: string
                required:
                - from
                - until
                type: object
              revision:
                description: The rotation.revision that the signing CA satisfies.
                type: integer
              waitingSince:
                description: "When the phase's gate was first met. trustDelay runs from then. On an observed mount, when the new root was published."
                format: date-time
                type: string
              warningTypes:
                description: "The type of each warning, in the same order. Absent if all are Other."
                items:
                  type: string
                type: array
              warnings:
                description: What deserves a look but stops nothing.
                items:
                  type: string
                type: array
            type: object
        required:
        - spec
        type: object
    served: true
    storage: true
    subresources:
      status: {}

# Certificate specs as people write them, by name. The test adds secretName and issuerRef.

# Names
bare-minimum: {dnsNames: [till.example.test]}
subject-without-sans: {commonName: till.example.test}
wildcards: {dnsNames: ["*.till.example.test", "*.cache.till.svc.cluster.local"]}
wildcard-as-subject: {commonName: "*.till.example.test", duration: 4h, renewBefore: 3h15m}
in-cluster-names: {dnsNames: [till, till.store, till.store.svc, localhost]}
webhook-with-a-long-name:
  dnsNames: [inventory-operator-admission-webhook-service.inventory-operator-system.svc.cluster.local, admit.store.svc]
cluster-peer:
  commonName: peer
  dnsNames: ["*.queue.store"]
  ipAddresses: [127.0.0.1, "::1"]
  usages: [server auth, client auth]
address-only: {ipAddresses: [192.0.2.44]}
workload-identity: {uris: ["spiffe://example.test/ns/store/sa/till"], duration: 30m}
mailbox: {emailAddresses: [clerk@example.test], usages: [email protection]}
one-of-each:
  commonName: mixed.example.test
  dnsNames: [mixed.example.test]
  ipAddresses: [198.51.100.3]
  uris: ["https://mixed.example.test/who"]
  emailAddresses: [clerk@example.test]
smart-card:
  commonName: desk.example.test
  otherNames: [{oid: 1.3.6.1.4.1.311.20.2.3, utf8Value: clerk@example.test}]

# Subjects
sql-login: {commonName: report_reader, usages: [client auth]}
display-name: {commonName: Nightly Stock Import}
kubelet: {commonName: "system:node:worker-3", subject: {organizations: ["system:nodes"]}, usages: [signing, client auth]}
postal-address:
  commonName: office.example.test
  subject:
    organizations: [Acme]
    organizationalUnits: []
    countries: [IE]
    provinces: [Munster]
    localities: [Cork]
    streetAddresses: [2 Quay Lane]
    postalCodes: ["0042"]
distinguished-name: {literalSubject: "CN=stock,OU=Queues,O=Acme"}

# Lifetimes
as-go-prints-them: {dnsNames: [go.example.test], duration: 2160h0m0s, renewBefore: 2136h0m0s}
in-days: {dnsNames: [month.example.test], duration: 30d, renewBefore: 10d}
margin-beyond-the-default-lifetime: {dnsNames: [wide.example.test], renewBefore: 360h}
share-of-lifetime: {dnsNames: [third.example.test], duration: 6h, renewBeforePercentage: 33, revisionHistoryLimit: 3}

# Keys and the rest
pinned-key-and-a-null: {dnsNames: [pin.example.test], privateKey: {rotationPolicy: Never}, isCA: null}
large-legacy-rsa: {dnsNames: [old.example.test], privateKey: {algorithm: RSA, size: 4096, encoding: PKCS1}}
default-curve: {dnsNames: [curve.example.test], privateKey: {algorithm: ECDSA}}
edwards: {dnsNames: [edwards.example.test], privateKey: {algorithm: Ed25519}}
no-usages-in-the-csr: {dnsNames: [plain.example.test], encodeUsagesInRequest: false}
marker-labels:
  dnsNames: [marked.example.test]
  secretTemplate: {labels: {example.test/watch: ""}, annotations: {example.test/mirror: ""}}

# Outputs
java-broker:
  dnsNames: [queue.example.test]
  keystores:
    jks: {create: true, passwordSecretRef: {name: store-password, key: password}}
    pkcs12: {create: true, profile: Modern2023, password: changeit}
one-file-and-der: {dnsNames: [edge.example.test], additionalOutputFormats: [{type: CombinedPEM}, {type: DER}]}

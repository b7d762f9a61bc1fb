apiVersion: v2
name: halflife
description: A Kubernetes operator for short-lived certificates from Vault
type: application
# hack/generate copies both versions from pom.xml.
version: 0.1.0
appVersion: 0.1.0
# The suffix admits the versions of hosted clusters, such as 1.29.4-eks-1.
kubeVersion: ">=1.29.0-0"
keywords: [certificates, pki, tls, vault, openbao]

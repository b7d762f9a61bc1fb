package dev.halflife.testbed;

import java.nio.file.Path;

/** Which releases of Kubernetes and Vault a testbed runs. The hollow node is always the newest Kubernetes. */
public enum Servers {
    /** The newest Kubernetes, which is compiled, and HashiCorp Vault. */
    NEWEST,
    /** A Kubernetes that needs no compiling, and HashiCorp Vault. */
    PREBUILT,
    /** The other end of what halflife supports, in one set of servers. */
    OLDEST_KUBERNETES_AND_OPENBAO;

    /** One of etcd, kube-apiserver, kube-controller-manager and kubectl. */
    public String kubernetes(String program) {
        return switch (this) {
            case NEWEST -> Tools.path(program);
            case PREBUILT -> Path.of(Tools.path("kubernetes-prebuilt"), program).toString();
            case OLDEST_KUBERNETES_AND_OPENBAO ->
                Path.of(Tools.path("kubernetes-oldest"), program).toString();
        };
    }

    /** {@code HALFLIFE_VAULT} can name a program to run in place of HashiCorp Vault. */
    String vault() {
        if (this == OLDEST_KUBERNETES_AND_OPENBAO) {
            return Tools.path("bao");
        }
        String chosen = System.getenv("HALFLIFE_VAULT");
        return chosen == null || chosen.isEmpty() ? Tools.path("vault") : chosen;
    }

    String kustomization() {
        return this == OLDEST_KUBERNETES_AND_OPENBAO ? "examples/kubernetes-1.29" : "deploy";
    }
}

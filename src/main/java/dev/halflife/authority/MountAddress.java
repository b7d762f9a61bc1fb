package dev.halflife.authority;

import dev.halflife.api.CARootSpec;
import dev.halflife.api.VaultAccess;
import java.util.Locale;

/** Where a PKI mount is, spelled so that equal places are equal records. */
record MountAddress(String server, String mount) {

    static MountAddress of(CARootSpec spec) {
        return of(spec.vault(), spec.mount());
    }

    static MountAddress of(VaultAccess vault, String mount) {
        return new MountAddress(
                vault.server().toLowerCase(Locale.ROOT).replaceAll("/+$", ""), mount.replaceAll("^/|/$", ""));
    }
}

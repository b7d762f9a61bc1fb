package dev.halflife.pki;

/** Input that is not what it should be. The message says what is wrong and never quotes key material. */
public final class PkiException extends RuntimeException {
    public PkiException(String message) {
        super(message, null, false, false);
    }
}

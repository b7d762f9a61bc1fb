package dev.halflife.net;

import java.lang.ProcessBuilder.Redirect;
import java.net.Authenticator;
import java.net.CookieHandler;
import java.net.ProxySelector;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandler;
import java.net.http.HttpResponse.PushPromiseHandler;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;

/**
 * A base for handing our own HTTP handling to a library that asks for the JDK's {@link HttpClient}. A subclass overrides
 * the methods that its library calls.
 */
public abstract class HttpClientAdapter extends HttpClient {
    @Override
    public <T> HttpResponse<T> send(HttpRequest request, BodyHandler<T> body) {
        throw new UnsupportedOperationException();
    }

    @Override
    public <T> CompletableFuture<HttpResponse<T>> sendAsync(HttpRequest request, BodyHandler<T> body) {
        throw new UnsupportedOperationException();
    }

    @Override
    public <T> CompletableFuture<HttpResponse<T>> sendAsync(
            HttpRequest request, BodyHandler<T> body, PushPromiseHandler<T> pushes) {
        throw new UnsupportedOperationException();
    }

    @Override
    public Optional<CookieHandler> cookieHandler() {
        throw new UnsupportedOperationException();
    }

    @Override
    public Optional<Duration> connectTimeout() {
        throw new UnsupportedOperationException();
    }

    @Override
    public Redirect followRedirects() {
        throw new UnsupportedOperationException();
    }

    @Override
    public Optional<ProxySelector> proxy() {
        throw new UnsupportedOperationException();
    }

    @Override
    public SSLContext sslContext() {
        throw new UnsupportedOperationException();
    }

    @Override
    public SSLParameters sslParameters() {
        throw new UnsupportedOperationException();
    }

    @Override
    public Optional<Authenticator> authenticator() {
        throw new UnsupportedOperationException();
    }

    @Override
    public HttpClient.Version version() {
        throw new UnsupportedOperationException();
    }

    @Override
    public Optional<Executor> executor() {
        throw new UnsupportedOperationException();
    }
}

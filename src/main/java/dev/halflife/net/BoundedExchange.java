package dev.halflife.net;

import dev.halflife.api.ProblemException;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpHeaders;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;

/**
 * Sends requests to Vault or an ACME server, with a size limit on the response and a deadline that includes reading the
 * body. It takes the JDK's request type, as their client libraries do. Every failure is thrown as a {@link ProblemException}.
 */
public record BoundedExchange(BlockingHttpClient client, ErrorMapping errors) {
    /** Builds the exceptions for one kind of server. Each {@code why} is the end of a sentence. */
    public interface ErrorMapping {
        ProblemException tooLarge(String why);

        ProblemException untrusted(URI uri, String why);

        ProblemException unreachable(URI uri, String why);
    }

    public BufferedResponse<byte[]> send(HttpRequest request, int limit, Deadline deadline) {
        URI uri = request.uri();
        try {
            BlockingHttpClient.Response response = client.send(
                    new BlockingHttpClient.Request(
                            request.method(), uri, request.headers().map(), bodyOf(request)),
                    limit,
                    deadline);
            return new BufferedResponse<>(
                    request,
                    response.status(),
                    HttpHeaders.of(response.headers(), (name, value) -> true),
                    response.body());
        } catch (BlockingHttpClient.BodyTooLargeException e) {
            throw errors.tooLarge("is larger than the limit of "
                    + (limit < 1 << 20 ? (limit >> 10) + " KiB." : (limit >> 20) + " MiB."));
        } catch (BlockingHttpClient.DeadlineExceededException e) {
            throw errors.unreachable(uri, deadline.timeoutMessage());
        } catch (IOException e) {
            throw ConnectionErrors.describeTlsTrustFailure(e)
                    .map(why -> errors.untrusted(uri, why))
                    .orElseGet(() -> errors.unreachable(uri, ConnectionErrors.describe(uri, e)));
        } catch (ProblemException e) {
            // The proxy variables are unusable.
            throw errors.unreachable(
                    uri, "the operator's " + e.problem().message().replaceFirst("\\.$", ""));
        }
    }

    private static byte[] bodyOf(HttpRequest request) {
        var body = new ByteArrayOutputStream();
        var done = new CompletableFuture<byte[]>();
        request.bodyPublisher().orElseGet(BodyPublishers::noBody).subscribe(new Flow.Subscriber<>() {
            @Override
            public void onSubscribe(Flow.Subscription subscription) {
                subscription.request(Long.MAX_VALUE);
            }

            @Override
            public void onNext(ByteBuffer part) {
                byte[] bytes = new byte[part.remaining()];
                part.get(bytes);
                body.writeBytes(bytes);
            }

            @Override
            public void onError(Throwable failure) {
                done.completeExceptionally(failure);
            }

            @Override
            public void onComplete() {
                done.complete(body.toByteArray());
            }
        });
        return done.join();
    }
}

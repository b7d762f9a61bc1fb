package dev.halflife.testbed;

import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Gives an operator its everyday work, while its JVM records what belongs in the image's AOT cache. {@code hack/runtime}
 * runs this from source, with only the operator's jar on the class path.
 */
public final class AotTraining {
    private static final int BURST = 60;

    private AotTraining() {}

    /** Takes the name of the {@link Servers}, and then the command that runs the jar. */
    public static void main(String[] args) {
        try (Testbed testbed = Testbed.start("aot-training", Servers.valueOf(args[0]))) {
            testbed.install();
            Tenant shop = testbed.tenant("shop");
            List<KubeObject> waiting = IntStream.range(0, BURST)
                    .mapToObj(i -> shop.certificate(
                            "web-" + i, "{dnsNames: [web.example.test], privateKey: {algorithm: ECDSA}}"))
                    .toList();
            Operator operator = testbed.startOperatorWith(
                    Stream.concat(Stream.of(args).skip(1), Stream.of("run", "--leader-elect", "--log-format=json"))
                            .toList());
            waiting.forEach(KubeObject::awaitReady);
            shop.issue("rsa", "{dnsNames: [rsa.example.test], privateKey: {algorithm: RSA}}");
            waiting.get(0).patch("spec: {dnsNames: [other.example.test]}").awaitReady();
            operator.metrics();
            // The JVM writes its recording as it halts.
            if (operator.stop() != 0) {
                throw new IllegalStateException("The operator failed:\n" + operator.log());
            }
        }
    }
}

package dev.halflife.net;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.net.URI;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ProxyEnvironmentTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            *                        | https://vault.example.test      | false
            example.test             | https://example.test            | false
            example.test             | https://vault.EXAMPLE.test      | false
            example.test             | https://notexample.test         | true
            .example.test            | https://example.test            | true
            *.example.test,127.0.0.1 | https://vault.example.test      | false
            localhost, example.test  | https://vault.example.test      | false
            example.test:8200        | https://vault.example.test:8200 | false
            example.test:8200        | https://vault.example.test      | true
            192.0.2.0/24             | https://192.0.2.7:8200          | false
            192.0.2.0/24             | https://198.51.100.7            | true
            192.0.2.7:443            | https://192.0.2.7               | false
            2.7                      | https://192.0.2.7               | true
            2001:db8::/32            | https://[2001:db8::1]:8200      | false
            [2001:db8::1]:8200       | https://[2001:db8::1]:8200      | false
            ',,/,:,[,a b'            | https://192.0.2.7               | true
            ''                       | https://vault.example.test      | true
            ''                       | http://vault.example.test       | false
            ''                       | https://localhost               | false
            ''                       | https://127.0.0.2               | false
            """)
    void noProxyIsReadAsGoReadsIt(String noProxy, URI target, boolean proxied) {
        var environment = new ProxyEnvironment(Map.of("https_proxy", "proxy.example.test:3128", "NO_PROXY", noProxy));

        assertThat(environment.proxyFor(target).isPresent()).isEqualTo(proxied);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "socks5://me:hidden@proxy.example.test",
                "https://me:hidden@proxy.example.test",
                "http://me:hidden@a b"
            })
    void anUnusableProxyIsNamedWithoutItsPassword(String url) {
        assertThatThrownBy(() -> new ProxyEnvironment(Map.of("HTTPS_PROXY", url))
                        .proxyFor(URI.create("https://vault.example.test")))
                .hasMessageContaining("HTTPS_PROXY")
                .hasMessageNotContaining("hidden");
    }
}

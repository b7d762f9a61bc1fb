package dev.halflife.e2e;

import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import dev.halflife.demo.Examples;
import dev.halflife.testbed.KubeObject;
import dev.halflife.testbed.Testbed;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** The manifests that people copy work as they are written. Their names are fixed, so they share no servers. */
@OwnWorld
class ExamplesIT {
    @Test
    void everyExampleBecomesReady(Testbed testbed) {
        Examples examples = new Examples(testbed);
        examples.grantAccess(examples.createPki());

        // All are applied before any is awaited: a Certificate may come before its issuer.
        Map<String, List<KubeObject>> applied = Examples.files().stream().collect(toMap(file -> file, examples::apply));

        assertThat(applied).isNotEmpty();
        applied.forEach(
                (file, resources) -> assertThat(resources).as(file).isNotEmpty().allSatisfy(KubeObject::awaitReady));
    }
}

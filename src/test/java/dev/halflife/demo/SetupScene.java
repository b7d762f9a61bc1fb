package dev.halflife.demo;

import dev.halflife.testbed.Pki;

/** What a platform team does once: install the operator, and give it a CA to sign with. */
final class SetupScene implements Scene {
    @Override
    public String title() {
        return "Installing halflife and preparing a CA";
    }

    @Override
    public void play(Examples examples, Narrator narrator) {
        narrator.command("kubectl apply --server-side -k deploy");
        examples.testbed().install();
        narrator.say(
                "This cluster has no nodes, so the operator runs as a local process, with its ServiceAccount's rights.");
        examples.testbed().startOperator();
        narrator.success("the operator is ready");

        Pki pki = examples.createPki();
        examples.grantAccess(pki);
        narrator.success("OpenBao has a root, an intermediate, and a policy that allows only " + pki.signPath());
    }
}

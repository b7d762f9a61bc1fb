package dev.halflife.demo;

/** One thing that the demo shows. A scene reports only what it has just observed, and throws if that is wrong. */
interface Scene {
    String title();

    void play(Examples examples, Narrator narrator);
}

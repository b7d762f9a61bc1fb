package dev.halflife.e2e;

import dev.halflife.testbed.Servers;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.extension.ExtendWith;

/** The class gets servers and an operator to itself, and its tests take turns. Each finds the operator running. */
@Target(ElementType.TYPE)
@Retention(RetentionPolicy.RUNTIME)
@ExtendWith(Worlds.class)
@Order(1)
@interface OwnWorld {
    String[] flags() default {};

    Servers servers() default Servers.NEWEST;

    /** With values, as {@code --set} takes them, the chart is installed in place of {@code deploy/}. */
    String chartValues() default "";
}

package dev.halflife.api;

/** An expected failure. It has no cause and no stack trace: those may quote a credential, and the message is enough. */
public class ProblemException extends RuntimeException {
    private final transient Problem problem;

    public ProblemException(Problem problem) {
        super(problem.message(), null, false, false);
        this.problem = problem;
    }

    public Problem problem() {
        return problem;
    }

    public Reason reason() {
        return problem.reason();
    }
}

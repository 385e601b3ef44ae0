package dev.lakehouse.app.result;

/**
 * The subjects that may land again.
 *
 * @param subjects how many were named
 * @param wereKeptOut false if no lake kept any of them out
 */
public record ForgetResult(int subjects, boolean wereKeptOut) {}

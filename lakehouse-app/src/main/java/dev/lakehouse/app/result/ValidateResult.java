package dev.lakehouse.app.result;

import java.util.List;

/**
 * A pipeline without mistakes.
 *
 * @param tables the silver and gold ones, in build order
 * @param warnings what is valid, and may still surprise
 */
public record ValidateResult(
    String pipeline, List<String> sources, List<String> tables, List<String> warnings) {}

package dev.lakehouse.app.result;

/**
 * One objective, measured on the last published run.
 *
 * @param unit "bytes" or "ms", of both {@code value} and {@code max}
 * @param text the value for people, as {@code limit} is the maximum
 */
public record ObjectiveResult(
    String name, String unit, double value, double max, String text, String limit) {
  public boolean isMet() {
    return value <= max;
  }
}

package dev.lakehouse.bronze.internal.format.json;

import java.util.BitSet;

/**
 * Follows the brackets and quotes of JSON, a byte at a time. Jackson's parser cannot find where a
 * record ends, since it stops at the first error inside it.
 */
final class Brackets {
  /** For each depth, whether the bracket that is open there is a brace. */
  private final BitSet braces = new BitSet();

  private int depth;
  private boolean inText;
  private boolean isEscaped;
  private boolean isPaired = true;

  /** Returns false for a byte that no JSON has there: a line end in a text, or a spare bracket. */
  boolean accept(int next) {
    if (inText) {
      boolean isPlain = !isEscaped;
      inText = !isPlain || next != '"';
      isEscaped = isPlain && next == '\\';
      return !isPlain || next != '\n';
    }
    if (next == '{' || next == '[') {
      braces.set(depth++, next == '{');
    } else if (next == '}' || next == ']') {
      if (depth == 0) {
        return false;
      }
      isPaired &= braces.get(--depth) == (next == '}');
    }
    inText = next == '"';
    return true;
  }

  /** Whether no bracket and no quote is open. */
  boolean isOutside() {
    return depth == 0 && !inText;
  }

  /** Whether each bracket so far was closed by one of its own kind. */
  boolean isPaired() {
    return isPaired;
  }
}

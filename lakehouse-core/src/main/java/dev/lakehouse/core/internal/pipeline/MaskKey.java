package dev.lakehouse.core.internal.pipeline;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.HashFunction;
import com.google.common.hash.Hashing;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.text.Secrets;
import java.io.Serializable;
import java.util.Map;

/**
 * The secret of {@link Mask#HASH}, which is empty where it is not set. Its text form does not hold
 * it.
 */
public record MaskKey(String secret) implements Serializable {
  public static final String VARIABLE = "LAKEHOUSE_MASK_KEY";
  public static final MaskKey NONE = new MaskKey("");
  public static final String MISSING =
      "A column has mask: hash, and the environment variable "
          + VARIABLE
          + " is not set. Set it to the key that the lake was built with, or for a new lake to a long random text, and keep that safe.";

  public static MaskKey in(Map<String, String> environment) {
    String secret = environment.getOrDefault(VARIABLE, "").strip();
    Secrets.learn(secret);
    return new MaskKey(secret);
  }

  public boolean isSet() {
    return !secret.isEmpty();
  }

  /** Throws if it is not set. */
  public HashFunction hmac() {
    if (!isSet()) {
      throw LakehouseException.invalid(MISSING);
    }
    return Hashing.hmacSha256(secret.getBytes(UTF_8));
  }

  /** Tells keys apart. Lakes store it. */
  public String fingerprint() {
    return hmac().hashString("lakehouse mask key", UTF_8).toString().substring(0, 16);
  }

  @Override
  public String toString() {
    return VARIABLE;
  }
}

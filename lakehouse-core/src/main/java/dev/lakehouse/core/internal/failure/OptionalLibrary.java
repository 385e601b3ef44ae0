package dev.lakehouse.core.internal.failure;

import java.util.Optional;

/** The libraries that the command line has, and that a job must add to its own dependencies. */
public enum OptionalLibrary {
  KAFKA(
      "Kafka's client",
      "org.apache.kafka.clients.consumer.KafkaConsumer",
      "org.apache.kafka:kafka-clients:4.3.2");

  private final String title;
  private final String someClass;
  private final String coordinates;

  OptionalLibrary(String title, String someClass, String coordinates) {
    this.title = title;
    this.someClass = someClass;
    this.coordinates = coordinates;
  }

  /** Says that the library is missing and how to add it; empty if it is on the class path. */
  public Optional<String> problem() {
    try {
      Class.forName(someClass, false, OptionalLibrary.class.getClassLoader());
      return Optional.empty();
    } catch (ClassNotFoundException absent) {
      return Optional.of(
          title
              + " is not on the class path. Add "
              + coordinates
              + " to your job's dependencies; with spark-submit, use --packages.");
    }
  }
}

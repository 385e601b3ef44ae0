package dev.lakehouse.core.internal.loader;

import static dev.lakehouse.core.text.Words.quote;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.core.JacksonException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.TextNode;
import com.google.common.base.Throwables;
import dev.lakehouse.core.internal.external.CodeHash;
import dev.lakehouse.core.internal.external.JavaCode;
import dev.lakehouse.core.internal.sql.spark.TransformQuery;
import dev.lakehouse.core.internal.sql.spark.Transforms;
import dev.lakehouse.core.text.Words;
import java.util.Optional;
import java.util.stream.Stream;

/** Loads the keys that name Java code: a transform, a function, and the reader of a source. */
final class CodeLoader {

  private CodeLoader() {}

  /** The builder's object, or else an instance of the named class, made from {@code with}. */
  static Optional<JavaCode> load(Section section, String key, Class<?> wanted) {
    section.refuseWithout(
        "with", key, "is for the class of a " + quote(key) + ", and there is none. Remove it.");
    Setting setting = section.get(key);
    Setting with = section.get("with");
    if (setting.node().orElse(null) instanceof YamlNode.Code given) {
      return Optional.of(given.code())
          .filter(code -> fits(code.instance().getClass(), wanted, setting));
    }
    JsonNode components =
        with.node()
            .map(node -> node.json(text -> TextNode.valueOf(text.value())))
            .orElseGet(JsonNodeFactory.instance::objectNode);
    return setting
        .text()
        .flatMap(name -> classNamed(name, setting))
        .filter(type -> fits(type, wanted, setting))
        .flatMap(type -> create(type, with.isPresent() ? with : setting, components))
        .map(JavaCode::new);
  }

  static Optional<TransformQuery> transform(Section table) {
    table.refuseBeside("transform", "sql", "stands beside SQL. Remove one.");
    // Only a pipeline with a transform needs the gold module.
    Class<?> wanted = table.has("transform") ? Transforms.find().type() : Object.class;
    return load(table, "transform", wanted)
        .map(code -> new TransformQuery(table.whole().key(), code));
  }

  private static Optional<Class<?>> classNamed(String name, Setting setting) {
    try {
      return Optional.of(Class.forName(name, false, CodeHash.loader()));
    } catch (ClassNotFoundException | LinkageError e) {
      setting.refuse(
          "names "
              + quote(name)
              + (e instanceof LinkageError
                  ? ", which cannot be loaded: " + e
                  : ", which is not on the class path")
              + ". Put its jar into LAKEHOUSE_CLASSPATH, and write a nested class as Outer$Inner.");
      return Optional.empty();
    }
  }

  private static boolean fits(Class<?> type, Class<?> wanted, Setting setting) {
    boolean fits = wanted.isAssignableFrom(type);
    if (!fits) {
      setting.refuse(
          "is " + type.getName() + ". Give a class that implements " + wanted.getName() + ".");
    }
    return fits;
  }

  private static Optional<Object> create(Class<?> type, Setting setting, JsonNode components) {
    try {
      return Optional.of(
          JsonMapper.builder()
              .findAndAddModules()
              .enable(
                  DeserializationFeature.FAIL_ON_MISSING_CREATOR_PROPERTIES,
                  DeserializationFeature.FAIL_ON_NULL_FOR_PRIMITIVES,
                  DeserializationFeature.ACCEPT_SINGLE_VALUE_AS_ARRAY)
              .build()
              .convertValue(components, type));
    } catch (IllegalArgumentException | LinkageError e) {
      Throwable cause = Throwables.getRootCause(e);
      String why =
          String.valueOf(
              cause instanceof JacksonException json
                  ? json.getOriginalMessage()
                  : cause.getMessage());
      setting.refuse(
          "does not make a "
              + type.getName()
              + ": "
              + Words.printable(why.replaceFirst("(?s)( \\((index|class)|; `).*|\\.$", ""))
              + (type.isRecord()
                  ? ". Its components, under \"with\", are: "
                      + Stream.of(type.getRecordComponents())
                          .map(part -> part.getName() + " (" + part.getType().getSimpleName() + ")")
                          .collect(joining(", "))
                      + "."
                  : ". Make the class a record, whose components \"with\" names."));
      return Optional.empty();
    }
  }
}

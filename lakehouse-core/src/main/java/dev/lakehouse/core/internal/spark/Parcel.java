package dev.lakehouse.core.internal.spark;

import com.esotericsoftware.kryo.DefaultSerializer;
import com.esotericsoftware.kryo.serializers.JavaSerializer;
import java.io.Serializable;

/**
 * A task's input or result, which travels by Java's serialization whatever {@code spark.serializer}
 * says. Spark's Kryo cannot write a record.
 */
@DefaultSerializer(JavaSerializer.class)
public record Parcel<T>(T content) implements Serializable {}

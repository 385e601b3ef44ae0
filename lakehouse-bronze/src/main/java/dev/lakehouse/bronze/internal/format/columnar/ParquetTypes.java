package dev.lakehouse.bronze.internal.format.columnar;

import dev.lakehouse.bronze.internal.format.DeclaredType;
import dev.lakehouse.core.internal.rows.ParquetValues;
import org.apache.parquet.schema.GroupType;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.DateLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.DecimalLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.IntLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.ListLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.MapLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.TimeLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.TimeUnit;
import org.apache.parquet.schema.LogicalTypeAnnotation.TimestampLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.UUIDLogicalTypeAnnotation;
import org.apache.parquet.schema.PrimitiveType;
import org.apache.parquet.schema.Type;

/**
 * The types of the values that {@link ParquetValues} gives.
 *
 * @param isBySpark whether Spark wrote the file, and so filled INT96 to the microsecond only
 */
record ParquetTypes(boolean isBySpark) {
  DeclaredType struct(GroupType group) {
    return DeclaredType.struct(group.getFields(), Type::getName, this::field);
  }

  private DeclaredType field(Type field) {
    DeclaredType one =
        field.isPrimitive() ? simple(field.asPrimitiveType()) : nested(field.asGroupType());
    return field.isRepetition(Type.Repetition.REPEATED) ? DeclaredType.array(one) : one;
  }

  private DeclaredType nested(GroupType group) {
    if (group.getLogicalTypeAnnotation() instanceof MapLogicalTypeAnnotation) {
      GroupType entry = group.getType(0).asGroupType();
      return DeclaredType.map(
          field(entry.getType(0)), field(entry.getType(entry.getFieldCount() - 1)));
    }
    if (group.getLogicalTypeAnnotation() instanceof ListLogicalTypeAnnotation) {
      Type repeated = group.getType(0);
      return ParquetValues.wrapsElement(repeated)
          ? DeclaredType.array(field(repeated.asGroupType().getType(0)))
          : field(repeated);
    }
    return struct(group);
  }

  private DeclaredType simple(PrimitiveType type) {
    LogicalTypeAnnotation logical = type.getLogicalTypeAnnotation();
    if (logical instanceof DecimalLogicalTypeAnnotation decimal) {
      return DeclaredType.decimal(decimal.getPrecision(), decimal.getScale());
    }
    if (logical instanceof TimestampLogicalTypeAnnotation time) {
      return DeclaredType.timestamp(time.isAdjustedToUTC(), time.getUnit() == TimeUnit.NANOS);
    }
    if (logical instanceof IntLogicalTypeAnnotation whole) {
      return switch (whole.getBitWidth() * (whole.isSigned() ? 1 : 2)) {
        case Byte.SIZE -> DeclaredType.of("byte");
        case Short.SIZE -> DeclaredType.of("short");
        case Integer.SIZE -> DeclaredType.of("int");
        case Long.SIZE -> DeclaredType.of("long");
        default -> DeclaredType.decimal(20, 0);
      };
    }
    if (logical instanceof DateLogicalTypeAnnotation) {
      return DeclaredType.of("date");
    }
    if (logical instanceof LogicalTypeAnnotation.Float16LogicalTypeAnnotation) {
      return DeclaredType.of("float");
    }
    if (ParquetValues.isText(logical)
        || logical instanceof TimeLogicalTypeAnnotation
        || logical instanceof UUIDLogicalTypeAnnotation) {
      return DeclaredType.TEXT;
    }
    return switch (type.getPrimitiveTypeName()) {
      case BOOLEAN -> DeclaredType.of("boolean");
      case FLOAT -> DeclaredType.of("float");
      case DOUBLE -> DeclaredType.of("double");
      case INT32 -> DeclaredType.of("int");
      case INT64 -> DeclaredType.of("long");
      case INT96 -> DeclaredType.timestamp(/* hasZone= */ true, /* hasNanos= */ !isBySpark);
      case BINARY, FIXED_LEN_BYTE_ARRAY -> DeclaredType.of("binary");
    };
  }
}

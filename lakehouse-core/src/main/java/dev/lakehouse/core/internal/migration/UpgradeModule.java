package dev.lakehouse.core.internal.migration;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.databind.BeanDescription;
import com.fasterxml.jackson.databind.DeserializationConfig;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.Module;
import com.fasterxml.jackson.databind.deser.BeanDeserializerModifier;
import com.fasterxml.jackson.databind.deser.std.DelegatingDeserializer;
import com.fasterxml.jackson.databind.module.SimpleModule;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;

/** Has Jackson upgrade the JSON of each {@link Upgraded} type before it binds it. */
public final class UpgradeModule {
  private UpgradeModule() {}

  public static Module create() {
    return new SimpleModule("upgrades").setDeserializerModifier(new Modifier());
  }

  @SuppressWarnings("serial")
  private static final class Modifier extends BeanDeserializerModifier {
    @Override
    public JsonDeserializer<?> modifyDeserializer(
        DeserializationConfig config, BeanDescription type, JsonDeserializer<?> present) {
      Upgraded mark = type.getBeanClass().getAnnotation(Upgraded.class);
      return mark == null ? present : new Upgrading(present, mark.value());
    }
  }

  private static final class Upgrading extends DelegatingDeserializer {
    private static final long serialVersionUID = 1;

    private final Upgrade upgrade;

    Upgrading(JsonDeserializer<?> present, Upgrade upgrade) {
      super(present);
      this.upgrade = upgrade;
    }

    @Override
    protected JsonDeserializer<?> newDelegatingInstance(JsonDeserializer<?> present) {
      return new Upgrading(present, upgrade);
    }

    @Override
    public Object deserialize(JsonParser stored, DeserializationContext context)
        throws IOException {
      JsonNode document = context.readTree(stored);
      if (document instanceof ObjectNode object) {
        upgrade.apply(object);
      }
      try (JsonParser upgraded = document.traverse(stored.getCodec())) {
        upgraded.nextToken();
        return super.deserialize(upgraded, context);
      }
    }
  }
}

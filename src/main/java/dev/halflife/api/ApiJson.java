package dev.halflife.api;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.Nulls;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.databind.BeanDescription;
import com.fasterxml.jackson.databind.DeserializationConfig;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.deser.BeanDeserializerModifier;
import com.fasterxml.jackson.databind.deser.std.DelegatingDeserializer;
import com.fasterxml.jackson.databind.module.SimpleModule;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.Namespace;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.Status;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Configures how resources are read from JSON: an absent list or map becomes empty, and an unreadable object
 * does not affect the others.
 */
public final class ApiJson {
    private ApiJson() {}

    public static KubernetesSerialization serialization() {
        return serialization(resource -> {});
    }

    /** Calls {@code afterRead} on each halflife resource as soon as it is parsed. The callback may modify it. */
    public static KubernetesSerialization serialization(Consumer<ApiResource<?, ?>> afterRead) {
        var mapper = new ObjectMapper().disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES);
        var absentIsEmpty = JsonSetter.Value.forValueNulls(Nulls.AS_EMPTY, Nulls.SKIP);
        mapper.configOverride(List.class).setSetterInfo(absentIsEmpty);
        mapper.configOverride(Map.class).setSetterInfo(absentIsEmpty);
        // We never read managedFields, often more than half of an object. The API server
        // keeps them if an update omits them.
        mapper.addMixIn(ObjectMeta.class, WithoutManagedFields.class);
        mapper.registerModule(new SimpleModule()
                .addDeserializer(String.class, new DeduplicatingStringDeserializer())
                .setDeserializerModifier(new BeanDeserializerModifier() {
                    @Override
                    public JsonDeserializer<?> modifyDeserializer(
                            DeserializationConfig config, BeanDescription type, JsonDeserializer<?> standard) {
                        return ApiResource.class.isAssignableFrom(type.getBeanClass())
                                ? new LenientDeserializer(standard, afterRead)
                                : standard;
                    }
                }));
        var serialization = new SinglePassSerialization(mapper);
        // The API server reports an expired watch in a Status. Unless it is parsed as one, fabric8 retries forever.
        serialization.registerKubernetesResource("v1", "Status", Status.class);
        // Unless these kinds are registered, each watch event is parsed as a generic object and then converted.
        Stream.of(Secret.class, ConfigMap.class, Namespace.class).forEach(serialization::registerKubernetesResource);
        return serialization;
    }

    @JsonIgnoreProperties("managedFields")
    private interface WithoutManagedFields {}

    /** Drops a spec or status that does not fit our types. An exception would stop the informer for all objects. */
    private static final class LenientDeserializer extends DelegatingDeserializer {
        private final transient Consumer<ApiResource<?, ?>> afterRead;

        LenientDeserializer(JsonDeserializer<?> standard, Consumer<ApiResource<?, ?>> afterRead) {
            super(standard);
            this.afterRead = afterRead;
        }

        @Override
        protected JsonDeserializer<?> newDelegatingInstance(JsonDeserializer<?> standard) {
            return new LenientDeserializer(standard, afterRead);
        }

        @Override
        public Object deserialize(JsonParser parser, DeserializationContext context) throws IOException {
            ApiResource<?, ?> resource = context.getAttribute(SinglePassSerialization.SINGLE_PASS) != null
                    ? (ApiResource<?, ?>) getDelegatee().deserialize(parser, context)
                    : read((ObjectNode) context.readTree(parser), parser, context);
            afterRead.accept(resource);
            return resource;
        }

        private ApiResource<?, ?> read(ObjectNode tree, JsonParser source, DeserializationContext context)
                throws IOException {
            try (JsonParser parser = tree.traverse(source.getCodec())) {
                parser.nextToken();
                return (ApiResource<?, ?>) getDelegatee().deserialize(parser, context);
            } catch (JsonMappingException e) {
                List<String> path = e.getPath().stream()
                        .map(JsonMappingException.Reference::getFieldName)
                        .filter(Objects::nonNull)
                        .toList();
                if (path.isEmpty() || tree.remove(path.get(0)) == null) {
                    throw e;
                }
                ApiResource<?, ?> rest = read(tree, source, context);
                if (path.get(0).equals("spec")) {
                    rest.markUnreadable(String.join(".", path) + " holds a value that does not fit it. Correct it.");
                }
                return rest;
            }
        }
    }
}

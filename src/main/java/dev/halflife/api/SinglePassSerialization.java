package dev.halflife.api;

import com.fasterxml.jackson.core.type.TypeReference;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.ObjectReader;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.WatchEvent;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Type;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Parses lists, replies and watch events straight into their types. fabric8 builds a tree of each event to learn its
 * kind, and {@link ApiJson} builds another to drop what does not fit. Input that fails here takes that slower way.
 */
final class SinglePassSerialization extends KubernetesSerialization {
    /** Set as an attribute of the deserialization context while the single pass is tried. */
    static final Object SINGLE_PASS = new Object();

    /** Built-in kinds begin with their kind, and custom resources with their apiVersion. */
    private static final Pattern EVENT_START = Pattern.compile(
            "\\{\"type\":\"(\\w+)\",\"object\":(?=\\{(\"(?:kind|apiVersion)\":\"[^\"]+\",\"(?:kind|apiVersion)\":\"[^\"]+\"))");

    private static final Map<String, Class<? extends HasMetadata>> KINDS_BY_START = new HashMap<>();

    static {
        for (Class<? extends HasMetadata> type : List.of(Secret.class, Certificate.class)) {
            String kind = "\"kind\":\"" + HasMetadata.getKind(type) + "\"";
            String apiVersion = "\"apiVersion\":\"" + HasMetadata.getApiVersion(type) + "\"";
            KINDS_BY_START.put(kind + "," + apiVersion, type);
            KINDS_BY_START.put(apiVersion + "," + kind, type);
        }
    }

    private final ObjectMapper mapper;
    private final Map<Type, ObjectReader> readers = new ConcurrentHashMap<>();

    SinglePassSerialization(ObjectMapper mapper) {
        super(mapper, false);
        this.mapper = mapper;
    }

    @Override
    public <T> T unmarshal(String text, Class<T> type) {
        try {
            if (type == WatchEvent.class) {
                Matcher start = EVENT_START.matcher(text);
                Class<? extends HasMetadata> kind = start.lookingAt() ? KINDS_BY_START.get(start.group(2)) : null;
                if (kind != null) {
                    return type.cast(
                            new WatchEvent(reader(kind).readValue(text.substring(start.end())), start.group(1)));
                }
            } else if (text.startsWith("{")) {
                return reader(type).readValue(text);
            }
        } catch (IOException e) {
            // The slower way either copes or reports the failure.
        }
        return super.unmarshal(text, type);
    }

    @Override
    public <T> T unmarshal(InputStream input, TypeReference<T> type) {
        byte[] bytes;
        try (input) {
            bytes = input.readAllBytes();
        } catch (IOException e) {
            throw KubernetesClientException.launderThrowable(e);
        }
        try {
            if (bytes.length > 0 && bytes[0] == '{') {
                return reader(type.getType()).readValue(bytes);
            }
        } catch (IOException e) {
            // As above.
        }
        return super.unmarshal(new ByteArrayInputStream(bytes), type);
    }

    private ObjectReader reader(Type type) {
        return readers.computeIfAbsent(
                type, same -> mapper.readerFor(mapper.constructType(type)).withAttribute(SINGLE_PASS, true));
    }
}

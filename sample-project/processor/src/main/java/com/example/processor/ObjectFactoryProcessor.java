package com.example.processor;

import com.example.annotations.ObjectFactory;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import javax.annotation.processing.RoundEnvironment;
import javax.annotation.processing.SupportedAnnotationTypes;
import javax.lang.model.element.Element;
import javax.lang.model.element.TypeElement;
import javax.lang.model.type.MirroredTypeException;
import javax.lang.model.type.TypeMirror;
import javax.lang.model.util.ElementFilter;
import javax.lang.model.util.Types;

/** Generates a factory next to each supertype that an {@link ObjectFactory} names. */
@SupportedAnnotationTypes("com.example.annotations.ObjectFactory")
public final class ObjectFactoryProcessor extends InstantiatingProcessor {
    @Override
    public boolean process(Set<? extends TypeElement> annotations, RoundEnvironment round) {
        Map<TypeElement, Map<String, TypeElement>> factories = new LinkedHashMap<>();
        for (TypeElement type : ElementFilter.typesIn(round.getElementsAnnotatedWith(ObjectFactory.class))) {
            String problem = add(type, factories);
            if (problem != null) {
                reject(type, problem);
            }
        }
        factories.forEach(this::generateFactory);
        return true;
    }

    /** Adds the class to its supertype's factory, or returns what is wrong with it. */
    private String add(TypeElement type, Map<TypeElement, Map<String, TypeElement>> factories) {
        Types types = processingEnv.getTypeUtils();
        ObjectFactory annotation = type.getAnnotation(ObjectFactory.class);
        TypeMirror named = supertype(annotation);
        Element supertype = types.asElement(named);
        String problem = whyNotInstantiable(type);
        if (problem != null) {
            return problem;
        }
        if (annotation.key().isBlank()) {
            return "must not have an empty key";
        }
        if (!(supertype instanceof TypeElement product) || !types.isSubtype(type.asType(), types.erasure(named))) {
            return "must be a subtype of " + named;
        }
        TypeElement holder = factories.computeIfAbsent(product, it -> new TreeMap<>())
                .putIfAbsent(annotation.key(), type);
        return holder == null ? null : "has the key " + literal(annotation.key()) + ", as does " + holder;
    }

    /** The class is still being compiled, so reading it throws an exception that holds its mirror. */
    private TypeMirror supertype(ObjectFactory annotation) {
        try {
            return processingEnv.getElementUtils().getTypeElement(annotation.type().getCanonicalName()).asType();
        } catch (MirroredTypeException uncompiled) {
            return uncompiled.getTypeMirror();
        }
    }

    private void generateFactory(TypeElement product, Map<String, TypeElement> byKey) {
        String name = product.getSimpleName() + "Factory";
        String keys = byKey.keySet().stream().map(this::literal).collect(Collectors.joining(", "));
        StringBuilder cases = new StringBuilder();
        byKey.forEach((key, type) -> cases.append("            case %s: return new %s();\n".formatted(literal(key), type)));
        String body = """
                /** Creates each kind of {@link %2$s} by its key. */
                public final class %1$s {
                    /** The keys, in alphabetical order. */
                    public static final java.util.List<String> KEYS = java.util.List.of(%3$s);

                    private %1$s() {}

                    /**
                     * {@return a new object}
                     *
                     * @param key one of {@link #KEYS}
                     */
                    public static %2$s create(String key) {
                        switch (key) {
                %4$s            default: throw new IllegalArgumentException(key + " is not one of " + KEYS);
                        }
                    }
                }
                """.formatted(name, product, keys, cases);
        generate(packageOf(product), name, body, byKey.values());
    }

    private String literal(String text) {
        return processingEnv.getElementUtils().getConstantExpression(text);
    }
}

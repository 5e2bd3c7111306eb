package com.example.processor;

import java.io.IOException;
import java.io.Writer;
import java.util.Collection;
import java.util.Set;
import javax.annotation.processing.AbstractProcessor;
import javax.lang.model.SourceVersion;
import javax.lang.model.element.Element;
import javax.lang.model.element.ElementKind;
import javax.lang.model.element.Modifier;
import javax.lang.model.element.TypeElement;
import javax.lang.model.util.ElementFilter;
import javax.tools.Diagnostic;

/** A processor whose generated code calls {@code new} on the annotated classes. */
abstract class InstantiatingProcessor extends AbstractProcessor {
    @Override
    public SourceVersion getSupportedSourceVersion() {
        return SourceVersion.latestSupported();
    }

    /** Why code in another package could not create the class, or null if it could. */
    static String whyNotInstantiable(TypeElement type) {
        Set<Modifier> modifiers = type.getModifiers();
        if (type.getKind() != ElementKind.CLASS && type.getKind() != ElementKind.RECORD) {
            return "must be a class";
        }
        for (Element level = type; level instanceof TypeElement; level = level.getEnclosingElement()) {
            if (!level.getModifiers().contains(Modifier.PUBLIC)) {
                return level == type ? "must be public" : "must be inside public classes only";
            }
        }
        if (modifiers.contains(Modifier.ABSTRACT)) {
            return "must not be abstract";
        }
        if (type.getNestingKind().isNested() && !modifiers.contains(Modifier.STATIC)) {
            return "must be static";
        }
        boolean hasConstructor = ElementFilter.constructorsIn(type.getEnclosedElements()).stream()
                .anyMatch(it -> it.getParameters().isEmpty() && it.getModifiers().contains(Modifier.PUBLIC));
        return hasConstructor ? null : "must have a public constructor without arguments";
    }

    void reject(TypeElement type, String problem) {
        processingEnv.getMessager().printMessage(Diagnostic.Kind.ERROR, type + " " + problem, type);
    }

    String packageOf(TypeElement type) {
        return processingEnv.getElementUtils().getPackageOf(type).getQualifiedName().toString();
    }

    void generate(String packageName, String simpleName, String body, Collection<TypeElement> origins) {
        String name = packageName.isEmpty() ? simpleName : packageName + "." + simpleName;
        Element[] elements = origins.toArray(Element[]::new);
        try (Writer source = processingEnv.getFiler().createSourceFile(name, elements).openWriter()) {
            source.write(packageName.isEmpty() ? body : "package " + packageName + ";\n\n" + body);
        } catch (IOException error) {
            origins.forEach(type -> reject(type, "cannot be added to " + name + ": " + error.getMessage()));
        }
    }
}

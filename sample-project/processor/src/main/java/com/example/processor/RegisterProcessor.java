package com.example.processor;

import com.example.annotations.Register;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import javax.annotation.processing.RoundEnvironment;
import javax.annotation.processing.SupportedAnnotationTypes;
import javax.annotation.processing.SupportedOptions;
import javax.lang.model.element.TypeElement;
import javax.lang.model.util.ElementFilter;

/**
 * Generates a module's registrar for its {@link Register} classes, in the package of the first one.
 * The option {@code registrar} gives its name. Classes that other processors generate arrive in later
 * rounds, and get numbered registrars.
 */
@SupportedAnnotationTypes("com.example.annotations.Register")
@SupportedOptions("registrar")
public final class RegisterProcessor extends InstantiatingProcessor {
    private int registrars;

    @Override
    public boolean process(Set<? extends TypeElement> annotations, RoundEnvironment round) {
        List<TypeElement> types = new ArrayList<>();
        for (TypeElement type : ElementFilter.typesIn(round.getElementsAnnotatedWith(Register.class))) {
            String problem = whyNotInstantiable(type);
            if (problem == null) {
                types.add(type);
            } else {
                reject(type, problem);
            }
        }
        if (!types.isEmpty()) {
            types.sort(Comparator.comparing(TypeElement::toString));
            generateRegistrar(types);
        }
        return true;
    }

    private void generateRegistrar(List<TypeElement> types) {
        registrars++;
        String name = processingEnv.getOptions().getOrDefault("registrar", "ModuleRegistrar")
                + (registrars == 1 ? "" : registrars);
        StringBuilder calls = new StringBuilder();
        types.forEach(type -> calls.append("        registry.add(new %s());\n".formatted(type)));
        String body = """
                /** Registers the classes of this module. */
                public final class %s implements com.example.annotations.Registrar {
                    @Override
                    public void register(com.example.annotations.Registry registry) {
                %s    }
                }
                """.formatted(name, calls);
        generate(packageOf(types.get(0)), name, body, types);
    }
}

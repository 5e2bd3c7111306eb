package com.example.annotations;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** Makes the class available by key from a generated factory: {@code StyleFactory} for {@code Style}. */
@Target(ElementType.TYPE)
@Retention(RetentionPolicy.SOURCE)
public @interface ObjectFactory {
    /** {@return the supertype that the factory makes} */
    Class<?> type();

    /** {@return the name of this class, unique among those of its supertype} */
    String key();
}

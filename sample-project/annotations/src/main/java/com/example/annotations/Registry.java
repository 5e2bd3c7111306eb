package com.example.annotations;

import java.util.ArrayList;
import java.util.List;

/** The objects that the modules of an application have registered. */
public final class Registry {
    private final List<Object> objects = new ArrayList<>();

    /**
     * Registers an object.
     *
     * @param object the object
     */
    public void add(Object object) {
        objects.add(object);
    }

    /**
     * {@return the objects of one type, in the order of their registration}
     *
     * @param <T> the type
     * @param type its class
     */
    public <T> List<T> all(Class<T> type) {
        return objects.stream().filter(type::isInstance).map(type::cast).toList();
    }
}

package com.example.annotations;

/** Registers the objects of one module. The build finds every implementation and calls it. */
public interface Registrar {
    /**
     * Adds the module's objects.
     *
     * @param registry where they go
     */
    void register(Registry registry);
}

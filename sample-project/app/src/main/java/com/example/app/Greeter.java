package com.example.app;

import java.util.ResourceBundle;

/** Greets the user. A flavor overrides the text with a resource of the same name. */
public final class Greeter implements Runnable {
    @Override
    public void run() {
        System.out.println(ResourceBundle.getBundle("com.example.app.messages").getString("greeting"));
    }
}

package com.example.app;

import com.example.annotations.Registry;
import com.example.cards.Card;
import com.example.cards.Style;
import com.example.cards.StyleFactory;
import java.io.IOException;
import java.net.JarURLConnection;

/** Shows the cards that the flavor's libraries have registered. */
public final class Main {
    private Main() {}

    /**
     * Starts the application.
     *
     * @param args the name of a style, or nothing
     * @throws IOException if the application cannot read its own jar
     */
    public static void main(String[] args) throws IOException {
        String style = args.length == 0 ? BuildConfig.STYLE : args[0];
        if (!StyleFactory.KEYS.contains(style)) {
            System.err.println("There is no style " + style + ". Choose from " + StyleFactory.KEYS + ".");
            System.exit(2);
        }
        System.out.println(BuildConfig.APPLICATION_ID + " " + BuildConfig.VERSION_NAME
                + " (" + gitVersion() + "), served by " + BuildConfig.HOST);
        Services.start();

        Registry registry = new Registry();
        new AllRegistrars().register(registry);
        Style painter = StyleFactory.create(style);
        for (Card card : registry.all(Card.class)) {
            System.out.println(painter.draw(card));
        }
    }

    /** What git-version stamped into the manifest of the jar that this class came from. */
    private static String gitVersion() throws IOException {
        return Main.class.getResource("Main.class").openConnection() instanceof JarURLConnection jar
                ? jar.getMainAttributes().getValue("Git-Version")
                : "not in a jar";
    }
}

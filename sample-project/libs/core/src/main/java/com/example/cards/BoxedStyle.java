package com.example.cards;

import com.example.annotations.ObjectFactory;

/** Draws a card in a frame. */
@ObjectFactory(type = Style.class, key = "boxed")
public final class BoxedStyle implements Style {
    private static final int MIN_WIDTH = 40;

    @Override
    public String draw(Card card) {
        int width = Math.max(MIN_WIDTH, Math.max(card.title().length() + 2, card.text().length()));
        return "+- " + card.title() + " " + "-".repeat(width - card.title().length() - 1) + "+\n"
                + "| " + card.text() + " ".repeat(width - card.text().length()) + " |\n"
                + "+" + "-".repeat(width + 2) + "+";
    }
}

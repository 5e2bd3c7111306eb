package com.example.cards;

import com.example.annotations.ObjectFactory;

/** Draws a card on one line. */
@ObjectFactory(type = Style.class, key = "plain")
public final class PlainStyle implements Style {
    @Override
    public String draw(Card card) {
        return card.title() + ": " + card.text();
    }
}

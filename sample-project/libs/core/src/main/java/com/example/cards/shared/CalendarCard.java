package com.example.cards.shared;

import com.example.annotations.Register;
import com.example.cards.Card;

/** The next appointment, in every flavor. */
@Register
public final class CalendarCard implements Card {
    @Override
    public String title() {
        return "Calendar";
    }

    @Override
    public String text() {
        return "Planning meeting at 10:00";
    }
}

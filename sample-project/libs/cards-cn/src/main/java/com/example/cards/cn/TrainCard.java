package com.example.cards.cn;

import com.example.annotations.Register;
import com.example.cards.Card;

/** The next rail journey, in the flavor for China. */
@Register
public final class TrainCard implements Card {
    @Override
    public String title() {
        return "Train";
    }

    @Override
    public String text() {
        return "G1 to Shanghai leaves at 07:00";
    }
}

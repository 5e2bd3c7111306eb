package com.example.cards.cn;

import com.example.annotations.Register;
import com.example.cards.Card;

/** Deliveries to collect, in the flavor for China. */
@Register
public final class ParcelCard implements Card {
    @Override
    public String title() {
        return "Parcel";
    }

    @Override
    public String text() {
        return "One parcel waits in locker 12";
    }
}

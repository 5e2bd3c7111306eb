package kit;

public class Kit {
    public static final Object NAME = "kit";
}

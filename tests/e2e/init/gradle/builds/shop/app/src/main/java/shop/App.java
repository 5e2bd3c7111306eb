package shop;

public class App {
    public static void main(String[] args) {
        System.out.println(System.getProperty("greeting") + " " + Core.json(kit.Kit.NAME));
    }
}

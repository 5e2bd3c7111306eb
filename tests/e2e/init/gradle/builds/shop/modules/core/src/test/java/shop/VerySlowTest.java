package shop;

public class VerySlowTest {
    @org.junit.Test
    public void isLeftOut() {
        org.junit.Assert.fail();
    }
}

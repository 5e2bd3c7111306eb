package shop;

public class BrokenTest {
    @org.junit.Test
    public void isLeftOut() {
        org.junit.Assert.fail();
    }
}

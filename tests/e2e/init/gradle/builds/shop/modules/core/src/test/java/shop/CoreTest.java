package shop;

import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertTrue;

import org.junit.Test;

public class CoreTest {
    @Test
    public void hasItsSettings() {
        assertEquals("open", System.getenv("SHOP"));
        assertEquals("Bearer tok-0123456789", System.getProperty("payment"));
        assertTrue(System.getProperty("data").endsWith("/modules/core/data"));
    }
}

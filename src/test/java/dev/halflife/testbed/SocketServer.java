package dev.halflife.testbed;

import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import javax.net.ServerSocketFactory;

/** Accepts connections on loopback, and gives each a thread. */
public final class SocketServer implements AutoCloseable {
    public interface Handler {
        void serve(Socket client) throws IOException;
    }

    private final ServerSocket listener;
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final Set<Socket> open = ConcurrentHashMap.newKeySet();

    public SocketServer(ServerSocketFactory factory, Handler handler) {
        try {
            listener = factory.createServerSocket(0, 200, InetAddress.getLoopbackAddress());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        threads.execute(() -> accept(handler));
    }

    public String address() {
        return Ports.LOOPBACK + ":" + listener.getLocalPort();
    }

    /** Reads an HTTP request up to the start of its body. */
    public static String readHead(Socket client) throws IOException {
        var head = new StringBuilder();
        while (head.indexOf("\r\n\r\n", Math.max(0, head.length() - 4)) < 0) {
            int next = client.getInputStream().read();
            if (next < 0) {
                throw new EOFException();
            }
            head.append((char) next);
        }
        return head.toString();
    }

    private void accept(Handler handler) {
        try {
            while (true) {
                Socket client = listener.accept();
                open.add(client);
                threads.execute(() -> serve(client, handler));
            }
        } catch (IOException e) {
            // The server was closed.
        }
    }

    private void serve(Socket client, Handler handler) {
        try (client) {
            handler.serve(client);
        } catch (IOException e) {
            // The client has disconnected.
        } finally {
            open.remove(client);
        }
    }

    @Override
    public void close() {
        try {
            listener.close();
            for (Socket client : open) {
                client.close();
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } finally {
            threads.shutdown();
        }
    }
}

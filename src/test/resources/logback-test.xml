<configuration>
  <appender name="console" class="ch.qos.logback.core.ConsoleAppender">
    <encoder>
      <pattern>%level %logger{0} %msg%n</pattern>
    </encoder>
  </appender>
  <!-- Prints a stack trace whenever a test kills the API server under a watch. -->
  <logger name="io.fabric8.kubernetes.client.jdkhttp.JdkWebSocketImpl" level="ERROR"/>
  <root level="WARN">
    <appender-ref ref="console"/>
  </root>
</configuration>

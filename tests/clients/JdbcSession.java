// Prints what pgjdbc finds in the database of shop.sql, whose URL is the argument.
import java.math.BigDecimal;
import java.sql.*;
import java.util.*;

public class JdbcSession {
  public static void main(String[] arguments) throws SQLException {
    try (Connection connection = DriverManager.getConnection(arguments[0])) {
      describeDatabase(connection.getMetaData());
      describeResult(connection);
      insertBatches(connection);
      fetchInPieces(connection);
      returnKeys(connection);
    }
  }

  // Leaves out the named columns, which hold oids or statistics.
  static void print(String title, ResultSet rows, String... varying) throws SQLException {
    System.out.println("== " + title);
    ResultSetMetaData columns = rows.getMetaData();
    while (rows.next()) {
      StringJoiner line = new StringJoiner(" | ");
      for (int i = 1; i <= columns.getColumnCount(); i++) {
        if (!List.of(varying).contains(columns.getColumnLabel(i).toUpperCase())) line.add(rows.getString(i));
      }
      System.out.println(line);
    }
  }

  static void describeDatabase(DatabaseMetaData meta) throws SQLException {
    System.out.println(meta.getDatabaseMajorVersion() + " " + meta.getMaxColumnNameLength());
    print("schemas", meta.getSchemas(null, "%c%"));
    for (String schema : List.of("public", "Back Office")) {
      print("tables", meta.getTables(null, schema, "%", null));
      print("columns", meta.getColumns(null, schema, "%", "%"));
      print("functions", meta.getFunctions(null, schema, "%"), "SPECIFIC_NAME");
      print("parameters", meta.getProcedureColumns(null, schema, "%", "%"), "SPECIFIC_NAME");
      print("types", meta.getUDTs(null, schema, "%", null));
    }
    for (String table : List.of("customer", "order", "line", "note")) {
      print("primary key", meta.getPrimaryKeys(null, null, table));
      print("indexes", meta.getIndexInfo(null, null, table, false, true), "CARDINALITY", "PAGES");
      print("imported keys", meta.getImportedKeys(null, null, table));
      print("exported keys", meta.getExportedKeys(null, null, table));
      print("row identifier", meta.getBestRowIdentifier(null, null, table, 0, false));
      print("privileges", meta.getTablePrivileges(null, null, table));
    }
    ResultSet types = meta.getTypeInfo();
    Map<String, Integer> codes = new TreeMap<>();
    while (types.next()) codes.put(types.getString("TYPE_NAME"), types.getInt("DATA_TYPE"));
    codes.keySet().retainAll(List.of("int4", "serial", "varchar", "_text", "timestamptz", "order_state", "price"));
    System.out.println(codes);
  }

  static void describeResult(Connection connection) throws SQLException {
    ResultSetMetaData columns = connection.createStatement()
        .executeQuery("SELECT c.*, o.state, 1 AS one FROM customer c, \"order\" o").getMetaData();
    for (int i = 1; i <= columns.getColumnCount(); i++) {
      System.out.println(List.of(columns.getTableName(i), columns.getColumnName(i), columns.getColumnTypeName(i),
          columns.getPrecision(i), columns.isNullable(i), columns.isAutoIncrement(i)));
    }
  }

  // From its fifth run on, a statement is prepared on the server and its results are binary.
  static void insertBatches(Connection connection) throws SQLException {
    connection.createStatement().execute("CREATE TABLE batch (n int, amount numeric(9, 2), at timestamp, note text)");
    PreparedStatement insert = connection.prepareStatement("INSERT INTO batch VALUES (?, ?, ?, ?)");
    for (int n = 0; n < 23; n++) {
      insert.setInt(1, n);
      insert.setBigDecimal(2, BigDecimal.valueOf(n * 1234L, 3));
      insert.setTimestamp(3, Timestamp.valueOf("2024-03-01 12:00:" + (10 + n)));
      insert.setString(4, n % 3 == 0 ? null : "n\u00b0 " + n);
      insert.addBatch();
    }
    System.out.println(Arrays.toString(insert.executeBatch()));
    PreparedStatement select = connection.prepareStatement("SELECT * FROM batch WHERE n = ?");
    for (int n = 0; n < 8; n++) {
      select.setInt(1, n);
      print("run " + n, select.executeQuery());
    }
  }

  static void fetchInPieces(Connection connection) throws SQLException {
    connection.setAutoCommit(false);
    Statement statement = connection.createStatement();
    statement.setFetchSize(5);
    print("fetched", statement.executeQuery("SELECT n FROM batch ORDER BY n"));
    Savepoint before = connection.setSavepoint();
    try {
      statement.execute("INSERT INTO customer (id, name) VALUES (1, 'again')");
    } catch (SQLException error) {
      System.out.println(error.getSQLState());
      connection.rollback(before);
    }
    connection.commit();
  }

  static void returnKeys(Connection connection) throws SQLException {
    PreparedStatement insert = connection.prepareStatement("INSERT INTO customer (name) VALUES (?)", new String[] {"id"});
    for (String name : List.of("Bo", "Cy")) {
      insert.setString(1, name);
      insert.addBatch();
    }
    insert.executeBatch();
    print("keys", insert.getGeneratedKeys());
    Statement plain = connection.createStatement();
    plain.executeUpdate("INSERT INTO line VALUES (101, 2, 4, 1.25)", Statement.RETURN_GENERATED_KEYS);
    print("all columns", plain.getGeneratedKeys());
    connection.commit();
  }
}

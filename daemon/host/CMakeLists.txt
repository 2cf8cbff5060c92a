find_package(Boost 1.74 REQUIRED)
find_package(SQLite3 REQUIRED)
cellbench_library(host USES base reports
  PRIVATE Boost::headers OpenSSL::SSL SQLite::SQLite3 Threads::Threads)

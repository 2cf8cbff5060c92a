cellbench_library(service USES faults passport PRIVATE OpenSSL::Crypto Threads::Threads)
cellbench_embed(service acquisition_schemas server/acquisition_schemas.json)
cellbench_embed(service api_schemas server/schemas.json)

# Every file of the page is compiled in as it is.
file(GLOB page_files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/web/page
     web/page/*.html web/page/*.css web/page/*.js web/page/*.svg)
foreach(name ${page_files})
  string(MAKE_C_IDENTIFIER web_${name} symbol)
  cellbench_embed(service ${symbol} web/page/${name})
  string(APPEND page_declarations "std::string_view ${symbol}();\n")
  string(APPEND page_entries "      {\"${name}\", embedded::${symbol}()},\n")
endforeach()
configure_file(web/files.cpp.in files.cpp @ONLY)
target_sources(service PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/files.cpp)

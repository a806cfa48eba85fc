# frozen_string_literal: true

# Prints the address of each service in a configuration: services.rb FILE

require "wcl"

doc = Wcl.parse_file(ARGV.fetch(0), variables: { env: "prod" })
abort doc.errors.join("\n\n") if doc.has_errors?

doc.values["service"].each do |id, service|
  puts "#{id} #{service["host"]}:#{service["port"]}"
end

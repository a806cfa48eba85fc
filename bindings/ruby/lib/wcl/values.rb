# frozen_string_literal: true

module Wcl
  # The objects that are taken as values, besides hashes, arrays and scalars.
  module Values
    # By the name of a class, so that no library is loaded for a program that does not use it.
    CONVERTERS = {
      "Struct" => :fields, "Data" => :fields, "OpenStruct" => :fields, "Set" => :members,
      "Time" => :timestamp, "DateTime" => :timestamp, "Date" => :date,
      "URI::Generic" => :text, "IPAddr" => :address, "BigDecimal" => :number
    }.freeze

    class << self
      # What stands for the object, or nil if nothing does. The extension converts its parts.
      def plain(object)
        return unless object in Kernel

        converter = object.class.ancestors.filter_map { |ancestor| CONVERTERS[ancestor.name] }.first
        return send(converter, object) if converter

        String.try_convert(object.to_path) if object.respond_to?(:to_path)
      end

      private

      def fields(struct) = struct.to_h

      def members(set) = set.to_a

      def text(object) = object.to_s

      def date(day) = day.iso8601

      def timestamp(time) = time.strftime("%FT%T.%N").sub(/\.?0+\z/, "") + time.strftime("%:z")

      def address(ip) = ip.prefix == ip.hton.bytesize * 8 ? ip.to_s : "#{ip}/#{ip.prefix}"

      # Only if no digit is lost.
      def number(decimal) = (decimal.to_f if BigDecimal(decimal.to_f.to_s) == decimal)
    end
  end
end
